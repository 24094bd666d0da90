//! What the sinks that average have summed since their last records.
//!
//! Each has a note of its key, and one of numbers: its two times, and for each field its axes as bits. The integral
//! of a field is an array in `f64`, or a note if it has no axes.

use mpdata_core::{Array, Part, Snapshot};
use ndarray::ArrayD;

use super::notes::Note;
use super::{Extras, Stored};
use crate::average::{Average, Sample};
use crate::format::Reading;

fn path(nth: usize, name: impl std::fmt::Display) -> String {
    format!("solver/average_{nth}_{name}")
}

/// Adds those of the `averages` that reach up to the moment of the `model`.
pub(super) fn add<'a>(extras: &mut Extras<'a>, model: &Snapshot<'_>, averages: &'a [Average]) {
    let present =
        averages.iter().filter(|average| average.bounds[1] == model.metadata.clock.time());
    for (nth, Average { key, bounds, integrals, .. }) in present.enumerate() {
        let axes =
            integrals.iter().map(|it| it.part.kept_axes().map(|d| f64::from(1 << d)).sum::<f64>());
        extras.notes.push((path(nth, "key"), Note::ManyBytes(key.clone().into_bytes())));
        extras.notes.push((
            path(nth, "numbers"),
            Note::Numbers(bounds.iter().copied().chain(axes).collect()),
        ));
        for (field, Sample { part, values, .. }) in integrals.iter().enumerate() {
            let name = path(nth, field);
            match part.kept_axes().next() {
                Some(_) => extras.arrays.push(Array {
                    name,
                    part: part.clone(),
                    values: Box::new(|| Ok(values.clone())),
                }),
                None => extras.notes.push((name, Note::Number(values.sum()))),
            }
        }
    }
}

pub(super) fn read(stored: &dyn Stored, model: &Snapshot<'_>) -> Reading<Vec<Average>> {
    let mut averages = Vec::new();
    while let Some(key) = stored.note(&path(averages.len(), "key"))? {
        let nth = averages.len();
        let numbers = stored.note(&path(nth, "numbers"))?.unwrap_or_default();
        let times =
            numbers.split_first_chunk().filter(|&(&[start, end], _)| (0.0..=end).contains(&start));
        let (&bounds, axes) = times.ok_or(format!("its `average_{nth}` is impossible"))?;
        let integrals = axes.iter().enumerate().map(|(field, &bits)| {
            let part = model.arrays[0]
                .part
                .narrowed([0, 1, 2].map(|d| d >= model.axes.len() || bits as u8 >> d & 1 == 1));
            let name = path(nth, field);
            Ok(Sample { values: integral(stored, &name, &part)?, name, part })
        });
        let key =
            String::from_utf8_lossy(&Vec::from_iter(key.into_iter().map(|byte| byte as i16 as u8)))
                .into_owned();
        averages.push(Average::new(key, bounds, integrals.collect::<Reading<_>>()?));
    }
    Ok(averages)
}

fn integral(stored: &dyn Stored, name: &str, part: &Part) -> Reading<ArrayD<f64>> {
    let shape = Vec::from_iter(part.kept_axes().map(|d| part.shape[d]));
    let values = match shape.first() {
        Some(&len) => stored
            .array(name, &shape, if part.axes[0] { part.slabs.clone() } else { 0..len })?
            .into_iter()
            .collect(),
        None => stored.note(name)?.unwrap_or_default(),
    };
    ArrayD::from_shape_vec(part.local_shape(), values).map_err(|_| format!("it lacks `{name}`"))
}
