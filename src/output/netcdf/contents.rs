//! The attributes and variables of a file, as plain data and as its first bytes.
#![allow(missing_docs, reason = "only the Python package sees these types")]

use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

use crate::output::cf::{Attributes, BOUNDS, FILL_VALUE, TIME, TIME_BOUNDS};

/// That of an attribute of the whole file.
pub enum Value {
    Text(String),
    Whole(i32),
    Real(f64),
}

pub struct Variable {
    pub name: String,
    pub dimensions: Vec<String>,
    pub real: &'static str,
    pub attributes: Attributes,
    /// Whether some of its values may be missing.
    pub has_gaps: bool,
    /// Nothing for one that each record adds to.
    pub values: Option<Vec<f64>>,
}

pub struct Contents {
    pub attributes: Vec<(String, Value)>,
    /// The variable of each dimension comes before any other that has it.
    pub variables: Vec<Variable>,
    /// Whether the file has the model's times negated.
    pub is_backwards: bool,
}

impl Contents {
    /// A file with no records.
    pub(super) fn encode(self) -> netcdf_writer::Result<Vec<u8>> {
        let (mut file, mut known) = (NcFileBuilder::new(), Vec::new());
        for (name, value) in self.attributes {
            let value = match value {
                Value::Text(text) => NcAttrValue::Chars(text),
                Value::Whole(number) => NcAttrValue::Ints(vec![number]),
                Value::Real(number) => NcAttrValue::Doubles(vec![number]),
            };
            file.add_attribute(name, value)?;
        }
        for Variable { name, dimensions, real, attributes, has_gaps, values } in self.variables {
            match &values {
                _ if name == TIME => {
                    known.push((name.clone(), file.add_unlimited_dimension(TIME)?))
                }
                Some(points) if dimensions == [name.as_str()] => {
                    known.push((name.clone(), file.add_dimension(&name, points.len() as u64)?));
                }
                _ if name == TIME_BOUNDS
                    && dimensions == [TIME, BOUNDS]
                    && known.iter().all(|it| it.0 != BOUNDS) =>
                {
                    known.push((BOUNDS.to_owned(), file.add_dimension(BOUNDS, 2)?));
                }
                _ => {}
            }
            let find = |name: &String| known.iter().find(|it| it.0 == *name).map(|it| it.1);
            let along = Vec::from_iter(dimensions.iter().filter_map(find));
            let variable = match real {
                "f32" => file.add_variable::<f32>(name, &along)?,
                _ => file.add_variable::<f64>(name, &along)?,
            };
            for (name, text) in attributes {
                file.add_variable_attribute(variable, name, NcAttrValue::Chars(text))?;
            }
            if has_gaps {
                let missing = match real {
                    "f32" => NcAttrValue::Floats(vec![f32::NAN]),
                    _ => NcAttrValue::Doubles(vec![f64::NAN]),
                };
                file.add_variable_attribute(variable, FILL_VALUE, missing)?;
            }
            values.map_or(Ok(()), |values| file.write_variable(variable, &values))?;
        }
        Ok(file.to_vec(NcWriteOptions::offset64())?.1)
    }
}
