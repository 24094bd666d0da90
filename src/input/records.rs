//! The records of a variable in time, for a field to follow.

use mpdata_core::{Result, Timeline};
use ndarray::ArrayD;

use super::regrid::Regrid;
use super::sampler::Sampler;
use super::store::Reading;
use super::target::Target;
use super::{GIVE_A_FILL, Input};
use crate::direction::Direction;

pub(crate) struct Records {
    input: Input,
    name: String,
    sampler: Sampler,
    /// The variable's axis of time.
    axis: usize,
    /// In seconds from the first.
    times: Vec<f64>,
}

impl Records {
    pub(super) fn new(input: &Input, target: &Target, warnings: &mut Vec<String>) -> Reading<Self> {
        let (variable, source) = (&*input.variable, &input.source);
        let mut selection = source.selection(variable)?;
        let is_time = |&axis: &usize| variable.axes[axis].direction == Some(Direction::Time);
        let free = variable.free_axes(&selection);
        let [axis] = Vec::from_iter(free.into_iter().filter(is_time))[..] else {
            return Err(format!(
                "its shape is {}, but `follow` needs one axis of time, with two records or more, that \
                 is not selected; give it `units` such as \"hours since 2000-01-01\", `.select(..)` \
                 any other time, or use `set_from`",
                variable.layout()
            ));
        };
        let time = &variable.axes[axis];
        let ((values, _), seconds) = (time.values(&*variable.store)?, time.seconds()?);
        let times = Vec::from_iter(values.iter().map(|value| (value - values[0]) * seconds));
        if !times.is_sorted_by(|a, b| a < b) || !times[times.len() - 1].is_finite() {
            let name = &time.name;
            return Err(format!(
                "the times of `{name}` do not rise; sort them, as with xarray's `sortby`"
            ));
        }
        selection[axis] = Some(0);
        let sampler = Regrid { variable, source, target, warnings }.sampler(&selection)?;
        Ok(Self { input: input.clone(), name: variable.title(), sampler, axis, times })
    }
}

impl Timeline for Records {
    fn name(&self) -> &str {
        &self.name
    }

    fn times(&self) -> &[f64] {
        &self.times
    }

    fn read(&self, record: usize) -> Result<ArrayD<f64>> {
        let Input { variable, source, .. } = &self.input;
        let values =
            self.sampler.sample(variable, Some((self.axis, record)), source.fill, GIVE_A_FILL);
        values.map_err(|cause| variable.error(cause))
    }
}
