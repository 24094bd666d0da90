//! The fields that a built-in sink writes: those of the model that are chosen, and those that it derives.

use std::cell::{Cell, OnceCell};

use mpdata_core::{Array, Error, Part, Result, ensure};
use ndarray::ArrayD;

use super::Record;
use crate::average::Sample;

type Formula = dyn Fn(&Record<'_>) -> Result<ArrayD<f64>> + Send;

struct Derivation {
    name: String,
    unit: String,
    formula: Box<Formula>,
    /// Its first result tells its shape and its axes.
    part: OnceCell<Part>,
    /// That result, from when it is made until it is written.
    first: Cell<Option<ArrayD<f64>>>,
}

impl Derivation {
    /// With length 1 along each axis that it lacks. A failure on any rank is one on all.
    fn values(&self, record: &Record<'_>) -> Result<ArrayD<f64>> {
        let (name, ranks) = (&self.name, record.snapshot.ranks);
        let (values, part) = ranks.agree((self.formula)(record).and_then(|values| {
            let part = self.part_of(values.shape(), &record.snapshot.arrays[0].part)?;
            Ok((values.to_shape(part.local_shape()).map_err(Error::other)?.into_owned(), part))
        }))?;
        let shared = values.iter().filter(|_| !part.axes[0]).map(|value| value.to_bits());
        ensure!(
            ranks.size() == 1 || ranks.all_have(&(part.axes, Vec::from_iter(shared))),
            "the derived field `{name}` lacks the first axis, but differs from rank to rank, since each has only its \
             part of the fields; compute it in a `Derived`, whose `mean` and `integral` take in all ranks"
        );
        let known = self.part.get_or_init(|| part.clone());
        ensure!(
            known.axes == part.axes,
            "the derived field `{name}` has shape {:?}, after {:?} at first; give it one shape in all records",
            part.shape,
            known.shape
        );
        Ok(values)
    }

    /// That of a result of this `shape`, given that of a `whole` field.
    fn part_of(&self, shape: &[usize], whole: &Part) -> Result<Part> {
        let (name, full) = (&self.name, whole.local_shape());
        let sets = (0..1 << full.len())
            .rev()
            .map(|set| whole.narrowed([0, 1, 2].map(|d| d >= full.len() || set >> d & 1 == 1)));
        let mut fitting = sets.filter(|part| match shape.len() == full.len() {
            true => part.local_shape() == shape,
            false => part.kept_axes().map(|d| full[d]).eq(shape.iter().copied()),
        });
        let part = fitting.next().ok_or_else(|| Error::invalid(format!(
            "the derived field `{name}` has shape {shape:?}; it must have the fields' shape, {full:?}, or that \
             without some axes, or with length 1 along them"
        )))?;
        ensure!(
            shape.len() == full.len() || fitting.next().is_none(),
            "the derived field `{name}` has shape {shape:?}, which does not tell which axes of {full:?} it has; \
             keep each axis that it lacks, with length 1"
        );
        Ok(part)
    }
}

/// The fields that a sink writes.
#[derive(Default)]
pub(crate) struct Selection {
    /// `None` for all transported scalars.
    pub chosen: Option<Vec<String>>,
    derived: Vec<Derivation>,
}

impl Selection {
    pub fn of(chosen: Option<Vec<String>>) -> Self {
        Self { chosen, derived: Vec::new() }
    }

    pub fn derive(&mut self, name: &str, unit: &str, formula: Box<Formula>) {
        let (name, unit) = (name.to_owned(), unit.to_owned());
        self.derived.push(Derivation {
            name,
            unit,
            formula,
            part: OnceCell::new(),
            first: Cell::new(None),
        });
    }

    fn derivation(&self, name: &str) -> Option<&Derivation> {
        self.derived.iter().find(|field| field.name == name)
    }

    /// Each name with its unit.
    pub fn fields(&self, record: &Record<'_>) -> Result<Vec<(String, String)>> {
        let chosen: Vec<String> = match &self.chosen {
            Some(names) => {
                let of_model = names.iter().filter(|name| self.derivation(name).is_none());
                of_model.flat_map(|name| record.components(name)).collect()
            }
            None => record.advectees().map(String::from).collect(),
        };
        let mut fields: Vec<_> =
            self.derived.iter().map(|field| (field.name.clone(), field.unit.clone())).collect();
        for (nth, name) in chosen.into_iter().enumerate() {
            record.array(&name)?;
            fields.insert(nth, (name.clone(), record.unit(&name).to_owned()));
        }
        ensure!(
            !fields.is_empty(),
            "the output has no fields; name some in `fields`, or `derive` one"
        );
        for (nth, (name, _)) in fields.iter().enumerate() {
            ensure!(!name.is_empty(), "a derived field has an empty name; give it one");
            ensure!(
                fields[..nth].iter().all(|(other, _)| other != name),
                "the output has two fields named `{name}`; rename or drop one"
            );
        }
        Ok(fields)
    }

    /// The unit of a field that is derived or the model's. Any other name is an error.
    pub fn unit(&self, record: &Record<'_>, name: &str) -> Result<String> {
        match self.derivation(name) {
            Some(derived) => Ok(derived.unit.clone()),
            None => record.array(name).map(|_| record.unit(name).to_owned()),
        }
    }

    /// Finds the axes of the derived fields, where they are not known yet. All ranks must call it together, before
    /// they write a record. If they are `about_to` do so, it keeps the results for that.
    pub fn find_axes(&self, record: &Record<'_>, about_to: bool) -> Result<()> {
        for derived in &self.derived {
            derived.first.set(None);
            if derived.part.get().is_none() {
                derived.first.set(Some(derived.values(record)?).filter(|_| about_to));
            }
        }
        Ok(())
    }

    /// The shape and axes of one of the [`fields`](Self::fields). One that is derived has all until they are found.
    pub fn part(&self, record: &Record<'_>, name: &str) -> Part {
        let known = match self.derivation(name) {
            Some(derived) => derived.part.get(),
            None => record.array(name).ok().map(|array| &array.part),
        };
        known.unwrap_or(&record.snapshot.arrays[0].part).clone()
    }

    /// What is 1 where a field has no value, since it lies in a solid.
    fn solid<'r>(&self, record: &'r Record<'_>, name: &str) -> Option<&'r Array<'r>> {
        match self.derivation(name) {
            Some(_) => record
                .snapshot
                .solid
                .as_ref()
                .filter(|_| !self.part(record, name).axes.contains(&false)),
            None => record.solid_of(name),
        }
    }

    /// Whether solids may leave gaps in a field.
    pub fn has_gaps(&self, record: &Record<'_>, name: &str) -> bool {
        self.solid(record, name).is_some()
    }

    /// This rank's part of a field, with NaN in any such gaps. A failure on any rank is one on all.
    pub fn values(&self, record: &Record<'_>, name: &str) -> Result<ArrayD<f64>> {
        let mut values = self.without_gaps(record, name)?;
        if let Some(solid) = self.solid(record, name) {
            values.zip_mut_with(&(solid.values)()?, |value, &solid| {
                *value = if solid > 0.0 { f64::NAN } else { *value }
            });
        }
        Ok(values)
    }

    fn without_gaps(&self, record: &Record<'_>, name: &str) -> Result<ArrayD<f64>> {
        let Some(derived) = self.derivation(name) else { return record.field(name) };
        record
            .mean(name)
            .or_else(|| derived.first.take())
            .map_or_else(|| derived.values(record), Ok)
    }

    /// The values of its fields and of some `others`, for their means over time.
    pub fn sample(&self, record: &Record<'_>, others: &[String]) -> Result<Vec<Sample>> {
        let fields = self.fields(record)?.into_iter().map(|(name, _)| name);
        fields.chain(others.iter().cloned()).map(|name| self.sample_one(record, name)).collect()
    }

    fn sample_one(&self, record: &Record<'_>, name: String) -> Result<Sample> {
        let values = self.without_gaps(record, &name)?;
        Ok(Sample { part: self.part(record, &name), values, name })
    }
}

/// On rank 0, the whole of a field as a file would hold it. All ranks must call it together.
pub fn written(record: &Record<'_>, name: &str) -> Result<Option<ArrayD<f64>>> {
    Ok(record
        .snapshot
        .gather(Selection::default().values(record, name)?, record.array(name)?.part.axes))
}

/// The values of the fields of these `names`, or of all that a record has, for their means over time.
pub fn sample(record: &Record<'_>, names: Option<&[String]>) -> Result<Vec<Sample>> {
    let all = || record.arrays().map(|(name, _)| name.to_owned()).collect();
    let chosen = |names: &[String]| names.iter().flat_map(|name| record.components(name)).collect();
    let (names, underived): (Vec<_>, _) = (names.map_or_else(all, chosen), Selection::default());
    names.into_iter().map(|name| underived.sample_one(record, name)).collect()
}
