//! What the file holds before its first record: the header, the axes and any heights.

use mpdata_core::{Error, Part, Result, Snapshot, ensure};
use ndarray::ArrayD;

use super::contents::{Contents, Value, Variable};
use super::date::Dating;
use crate::classic::{MAX_BYTES, size};
use crate::direction::names_depth_or_pressure;
use crate::format::{Format, MARK, VERSION, identity};
use crate::output::Record;
use crate::output::cf::{self, Attributes, BOUNDS, HEIGHTS, TIME, TIME_BOUNDS};
use crate::output::ruler::Ruler;
use crate::output::series::Options;

#[derive(Clone)]
struct Field {
    name: String,
    unit: String,
    part: Part,
    has_gaps: bool,
}

#[derive(Clone)]
pub(super) struct Layout<'a> {
    model: &'a Snapshot<'a>,
    fields: Vec<Field>,
    /// Whether each record is a mean over time.
    is_averaged: bool,
    pub dating: Option<Dating>,
    /// All of them, if the model has any.
    pub heights: Option<ArrayD<f64>>,
    /// The attributes that may differ from one record to the next, with their first values.
    pub numbers: Vec<(String, f64)>,
    /// Whether it keeps to CF in all that it can.
    is_strict: bool,
}

impl<'a> Layout<'a> {
    /// On rank 0. All ranks must call it together.
    pub fn of(
        record: &'a Record<'_>,
        Options { selection, schedule, .. }: &Options,
        dating: Option<Dating>,
    ) -> Result<Option<Self>> {
        let (model, fields) = (record.snapshot, selection.fields(record)?);
        cf::check_names(record, &fields, schedule.is_averaged)?;
        let fields = Vec::from_iter(fields.into_iter().map(|(name, unit)| {
            let (part, has_gaps) =
                (selection.part(record, &name), selection.has_gaps(record, &name));
            Field { name, unit, part, has_gaps }
        }));
        let of_fields = fields
            .iter()
            .map(|Field { name, part, .. }| (name.as_str(), size(&part.shape, model.real)));
        let of_heights = model.terrain().map(|heights| (HEIGHTS, size(&heights.part.shape, "f64")));
        for (name, bytes) in of_fields.chain(of_heights) {
            ensure!(
                bytes <= MAX_BYTES,
                "`{name}` has {bytes} bytes, and `Netcdf` holds at most 4 GiB of a field in a record; use `Hdf5`"
            );
        }
        let heights = model.heights.as_ref().map(|heights| {
            let whole = (heights.values)().map(|mine| model.gather(mine, heights.part.axes));
            whole.map(|whole| whole.map(|whole| heights.part.without_lost_axes(whole)))
        });
        let heights = heights.transpose()?.flatten();
        let parameters = model.description.parameters.iter().zip(&model.metadata.parameters);
        let numbers =
            [("mpdata_n_iters", model.n_iters as f64), ("mpdata_dt", model.metadata.clock.dt)];
        let parameters = parameters.map(|(name, &value)| (cf::of_parameter(model, name), value));
        let numbers = numbers.map(|(name, value)| (name.to_owned(), value));
        let numbers = numbers.into_iter().chain(parameters).collect();
        Ok(record.writes().then_some(Self {
            model,
            fields,
            is_averaged: schedule.is_averaged,
            dating,
            heights,
            numbers,
            is_strict: true,
        }))
    }

    /// Makes it the layout of a file that is not strict. There each parameter has its own name,
    /// each axis says which way it points, and levels point up.
    pub fn loosen(&mut self) {
        self.is_strict = false;
        let parameters =
            self.numbers.iter_mut().rev().zip(self.model.description.parameters.iter().rev());
        parameters.for_each(|((attribute, _), name)| name.clone_into(attribute));
    }

    /// The bytes of a record: its time, any bounds of that, and then each field.
    pub fn record_size(&self) -> u64 {
        let fields = self.fields.iter().map(|field| size(&field.part.shape, self.model.real));
        let times = if self.is_averaged { 3 } else { 1 };
        (times * size_of::<f64>() + fields.sum::<usize>()) as u64
    }

    /// A file with no records, and the length of its header.
    pub fn encode(&self) -> Result<(Vec<u8>, usize)> {
        let bytes = self.contents().encode().map_err(|error| {
            Error::invalid(format!("netCDF cannot hold this model ({error}); rename what clashes"))
        })?;
        let axes: usize = self.model.axes.iter().map(|axis| axis.points()).sum();
        let heights = self.model.terrain().map_or(0, |heights| size(&heights.part.shape, "f64"));
        let header = bytes.len() - axes * size_of::<f64>() - heights;
        Ok((bytes, header))
    }

    pub fn contents(&self) -> Contents {
        let (model, axes) = (self.model, &self.model.description.axes);
        let variable = |name: &str, dimensions, attributes, values| Variable {
            name: name.to_owned(),
            dimensions,
            real: "f64",
            attributes,
            has_gaps: false,
            values,
        };
        let date = self.dating.as_ref().map(|it| (it.start.as_str(), it.calendar));
        let mut variables =
            vec![variable(TIME, vec![TIME.to_owned()], cf::of_time(date, self.is_averaged), None)];
        if self.is_averaged {
            variables.push(variable(
                TIME_BOUNDS,
                [TIME, BOUNDS].map(String::from).into(),
                Vec::new(),
                None,
            ));
        }
        for (d, Ruler { name, points, .. }) in Ruler::all(model).into_iter().enumerate() {
            variables.push(variable(&name, vec![name.clone()], self.of_axis(d), Some(points)));
        }
        if let Some(heights) = model.terrain().and(self.heights.as_ref()) {
            let values = heights.iter().copied().collect();
            variables.push(variable(HEIGHTS, axes.clone(), cf::of_heights(model), Some(values)));
        }
        for Field { name, unit, part, has_gaps } in &self.fields {
            let along =
                [TIME.to_owned()].into_iter().chain(part.kept_axes().map(|d| axes[d].clone()));
            let attributes = cf::of_field(model, name, unit, part, &[], self.is_averaged);
            variables.push(Variable {
                real: model.real,
                has_gaps: *has_gaps,
                ..variable(name, along.collect(), attributes, None)
            });
        }
        Contents { attributes: self.attributes(), variables, is_backwards: self.is_backwards() }
    }

    fn of_axis(&self, axis: usize) -> Attributes {
        let mut attributes = cf::of_axis(self.model, axis, self.is_strict && self.dating.is_some());
        if !self.is_strict && !names_depth_or_pressure(&self.model.description.axes[axis]) {
            let positive = attributes.iter_mut().filter(|(name, _)| *name == "positive");
            positive.for_each(|(_, text)| "up".clone_into(text));
        }
        attributes
    }

    /// Whether the file has the model's times negated.
    pub fn is_backwards(&self) -> bool {
        self.dating.as_ref().is_some_and(|dating| dating.is_backwards)
    }

    /// Those of the whole file.
    fn attributes(&self) -> Vec<(String, Value)> {
        let (Format { kind, version }, mut all) = (Format::SERIES, Vec::new());
        let (name, conventions) = cf::CONVENTIONS;
        if self.numbers.iter().all(|(other, _)| other != name) {
            all.push((name.to_owned(), Value::Text(conventions.to_owned())));
        }
        all.push((MARK.to_owned(), Value::Text(kind.to_owned())));
        all.push((VERSION.to_owned(), Value::Whole(version as i32)));
        all.extend(
            identity(self.model).map(|(name, it)| (format!("mpdata_{name}"), Value::Text(it))),
        );
        all.extend(self.numbers.iter().map(|(name, value)| (name.clone(), Value::Real(*value))));
        all
    }
}
