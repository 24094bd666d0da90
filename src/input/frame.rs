//! A variable at one time, from whichever file holds it.

use std::sync::Arc;

use mpdata_core::{Error, Result};
use ndarray::{ArrayD, Zip};

use super::variable::Variable;

/// It has the axes of the first file of its series, though one file may have an axis of time where
/// another has a single date.
pub(super) struct Frame {
    pub variable: Arc<Variable>,
    /// The first file's axis of time.
    pub time_axis: Option<usize>,
    /// This file's axis of time, and the index along it.
    pub record: Option<(usize, usize)>,
    /// The same record in other files, with its date. They must agree with this one.
    pub twins: Vec<(Frame, String)>,
}

impl Frame {
    /// All of a variable, with any axis of time left as it is.
    pub fn whole(variable: Arc<Variable>) -> Self {
        Self { variable, time_axis: None, record: None, twins: Vec::new() }
    }

    /// Puts the names of the file and the variable before a `cause`.
    pub fn error(&self, cause: String) -> Error {
        self.variable.error(cause)
    }

    /// Turns a list by the first file's axes into one by this file's.
    fn by_own_axes<T: Clone>(&self, list: &[T], at_record: impl FnOnce(usize) -> T) -> Vec<T> {
        let mut list = list.to_vec();
        if let Some(axis) = self.time_axis {
            list.remove(axis);
        }
        if let Some((axis, index)) = self.record {
            list.insert(axis, at_record(index));
        }
        list
    }

    /// The values at each combination of `indices`. A missing one is `fill`.
    pub fn read(&self, indices: &[Vec<usize>], fill: f64) -> Result<ArrayD<f64>> {
        let values =
            self.variable.read_lattice(&self.by_own_axes(indices, |index| vec![index]), fill);
        let values = values.map_err(|cause| self.error(cause))?;
        let values = values.into_shape_with_order(Vec::from_iter(indices.iter().map(Vec::len)));
        let values = values.expect("only an axis of length 1 has moved");
        for (twin, date) in &self.twins {
            let agree = |&a: &f64, &b: &f64| {
                let allowed = self.variable.packing.error_in(a) + twin.variable.packing.error_in(b);
                (a - b).abs() <= allowed || a.is_nan() && b.is_nan()
            };
            if !Zip::from(&values).and(&twin.read(indices, fill)?).all(agree) {
                return Err(twin.error(format!(
                    "it overlaps {} at {date}, and their values differ; leave one of them out, or \
                     cut the overlap off",
                    self.variable.path.display()
                )));
            }
        }
        Ok(values)
    }

    /// Says what the file holds at the first missing value among the combinations of `ends`.
    pub fn describe_gap(&self, ends: &[[usize; 2]]) -> String {
        self.variable.describe_gap(&self.by_own_axes(ends, |index| [index; 2]))
    }
}
