//! The records of a variable in time, for a field to follow.

use std::sync::Arc;

use mpdata_core::{Result, Timeline};
use ndarray::ArrayD;

use super::stamps::lacks_records;
use super::{Index, Present};
use crate::date::Date;
use crate::input::regrid::Regrid;
use crate::input::sampler::Sampler;
use crate::input::target::Target;
use crate::input::{GIVE_A_FILL, Input};

pub(crate) struct Records {
    pub(in crate::input) input: Input,
    pub(in crate::input) index: Arc<Index>,
    /// The date of the file that is time 0.
    pub(in crate::input) zero: Option<Date>,
    name: String,
    sampler: Sampler,
    /// The model's, in the order that it meets the records.
    times: Vec<f64>,
}

impl Records {
    pub(in crate::input) fn new(
        input: &Input,
        target: &Target,
        present: Present<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Input { files, source, .. } = input;
        let (variable, name) = (&*files.first, files.title());
        let (mut selection, time) = files.selection(source)?;
        let index = files.index(&selection)?;
        if index.elapsed.len() < 2 || time.is_some() {
            return Err(files.error(lacks_records(variable)));
        }
        let placing = index.place(source, present).map_err(|cause| files.error(cause))?;
        warnings.extend(placing.warnings.iter().map(|warning| format!("{name} {warning}")));
        index.stamps.axis.into_iter().for_each(|axis| selection[axis] = Some(0));
        let sampler = Regrid { variable, source, target, warnings }.sampler(&selection);
        Ok(Self {
            input: input.clone(),
            zero: placing.zero,
            name,
            sampler: sampler.map_err(|cause| variable.error(cause))?,
            times: index.times(placing.zero, source.is_backwards),
            index,
        })
    }
}

impl Timeline for Records {
    fn name(&self) -> &str {
        &self.name
    }

    fn times(&self) -> &[f64] {
        &self.times
    }

    fn read(&self, nth: usize) -> Result<ArrayD<f64>> {
        let Input { files, source, .. } = &self.input;
        let frame = files.frame(&self.index, self.index.record(nth, source.is_backwards))?;
        self.sampler.sample(&frame, source.fill, GIVE_A_FILL)
    }
}
