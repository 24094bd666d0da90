//! The times behind the earlier advectors in a checkpoint of a model with `div_3rd`.
//!
//! Each advector has an attribute of numbers: whether it was changed since the last step, its peak
//! rate, and the length and the age of each earlier step.

use hdf5_metno::{Group, Result};
use mpdata_core::{EarlierStep, Trend};

fn name(nth: usize) -> String {
    format!("trend_{nth}")
}

pub(super) fn write(solver: &Group, trends: &[Trend]) -> Result<()> {
    for (nth, Trend { steps, peak_rate, is_changed }) in trends.iter().enumerate() {
        let mut numbers = vec![f64::from(*is_changed), *peak_rate];
        numbers.extend(steps.iter().flat_map(|step| [step.dt, step.age]));
        solver.new_attr_builder().with_data(&numbers).create(name(nth).as_str())?;
    }
    Ok(())
}

pub(super) fn read(solver: &Group) -> Result<Vec<Trend>> {
    let present = solver.attr_names()?;
    let names = (0..).map(name).take_while(|name| present.contains(name));
    let read = |name: String| {
        let trend = from_numbers(&solver.attr(&name)?.read_raw()?);
        trend.filter(Trend::is_possible).ok_or(format!("its `{name}` is impossible").into())
    };
    names.map(read).collect()
}

fn from_numbers(numbers: &[f64]) -> Option<Trend> {
    let (&[[is_changed, peak_rate], ref steps @ ..], []) = numbers.as_chunks() else { return None };
    let steps = steps.iter().map(|&[dt, age]| EarlierStep { dt, age }).collect();
    Some(Trend { steps, peak_rate, is_changed: is_changed != 0.0 })
}
