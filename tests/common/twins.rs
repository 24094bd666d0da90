//! Runs that `python/tests/test_twins.py` repeats. It reads each model from its Rust source, starts from
//! Rust's first checkpoint, and must write the bytes of the last.

use std::fs;
use std::path::PathBuf;

use mpdata::ndarray::{Dim, Dimension};
use mpdata::{Model, Real};

use crate::common::noise;

pub const STEPS: usize = 20;

pub fn folder() -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("twins");
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Gives every field values from 1 to 1.1.
pub fn roughened<M: Model<T, N>, T: Real, const N: usize>(mut model: M) -> M
where
    Dim<[usize; N]>: Dimension,
{
    for (field, seed) in model.__parts_mut().1.fields.into_iter().zip(1..) {
        field.set(|at| 1.0 + 0.1 * noise(seed, &at));
    }
    model
}

/// Leaves the checkpoints of a `model` that the file `{source}.rs` declares, before and after some steps.
/// Rust itself must get from the one to the other.
pub fn record<M: Model<T, N>, T: Real, const N: usize>(source: &str, mut model: M)
where
    Dim<[usize; N]>: Dimension,
{
    let name = std::any::type_name::<M>().rsplit(':').next().unwrap();
    let path = |moment| folder().join(format!("{source}.{name}.{moment}.nc"));
    let ends = [false, true].map(|is_restored| {
        if is_restored { model.restore(path("start")) } else { model.checkpoint(path("start")) }
            .unwrap();
        model.advance(STEPS).and_then(|_| model.checkpoint(path("end"))).unwrap();
        fs::read(path("end")).unwrap()
    });
    assert!(ends[0] == ends[1], "`{name}` does not continue from its checkpoint");
}
