//! The times behind the earlier advectors in a checkpoint of a model with `div_3rd`.
//!
//! Each advector has a note of numbers: whether it was changed since the last step, its peak
//! rate, and the length and the age of each earlier step.

use mpdata_core::{EarlierStep, Trend};

use super::Stored;
use super::notes::{Note, Notes};
use crate::format::Reading;

fn path(nth: usize) -> String {
    format!("solver/trend_{nth}")
}

pub(super) fn notes(trends: &[Trend]) -> Notes {
    let note = |(nth, Trend { steps, peak_rate, is_changed }): (usize, &Trend)| {
        let mut numbers = vec![f64::from(*is_changed), *peak_rate];
        numbers.extend(steps.iter().flat_map(|step| [step.dt, step.age]));
        (path(nth), Note::Numbers(numbers))
    };
    trends.iter().enumerate().map(note).collect()
}

pub(super) fn read(stored: &dyn Stored) -> Reading<Vec<Trend>> {
    let mut trends = Vec::new();
    while let Some(numbers) = stored.note(&path(trends.len()))? {
        let trend = from_numbers(&numbers).filter(Trend::is_possible);
        trends.push(trend.ok_or(format!("its `trend_{}` is impossible", trends.len()))?);
    }
    Ok(trends)
}

fn from_numbers(numbers: &[f64]) -> Option<Trend> {
    let (&[[is_changed, peak_rate], ref steps @ ..], []) = numbers.as_chunks() else { return None };
    let steps = steps.iter().map(|&[dt, age]| EarlierStep { dt, age }).collect();
    Some(Trend { steps, peak_rate, is_changed: is_changed != 0.0 })
}
