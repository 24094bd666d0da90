//! What the implicit terms in a projected velocity make of the pressure's force.
//!
//! ```text
//! y* = ŷ + h R(y*)        y = y* + h (I − h A)⁻¹ E P        A = ∂R/∂y at y*
//! ```

use mpdata_ir::{Body, ResponseRule};

use super::terms::Rates;
use super::{Planner, Site, calculus};
use crate::graph::{Array, Id, Pace, Variation, closure};
use crate::model::Component;

impl Planner<'_> {
    /// For the fields that are `coupled` to the velocity, whose components come first. There is none
    /// if a change of the velocity changes none of their `rates`.
    pub(super) fn response(
        &mut self,
        coupled: &[Component],
        rates: &Rates,
    ) -> Option<ResponseRule> {
        let (dims, graph) = (self.model.dims(), &mut self.graph);
        let mut row = |member: &Component| -> Vec<Id> {
            let rate = graph.sum(rates.get(member).copied());
            let by = |&other: &Component| calculus::slope_by_field(graph, rate, other);
            coupled.iter().map(by).collect()
        };
        let jacobian: Vec<Vec<Id>> = coupled.iter().map(&mut row).collect();
        if jacobian.iter().all(|row| row[..dims].iter().all(|&slope| graph.is_zero(slope))) {
            return None;
        }

        // A field responds to a force only if it depends on that component, however indirectly.
        let (mut entries, mut rows) = (Vec::new(), Vec::new());
        for (row, &member) in coupled.iter().enumerate() {
            let needed = closure([row], |row| {
                Vec::from_iter((0..coupled.len()).filter(|&by| !graph.is_zero(jacobian[row][by])))
            });
            let entry = |axis| {
                (axis < dims && needed.contains(&axis)).then(|| {
                    entries.push((row, axis));
                    entries.len() - 1
                })
            };
            let row = [0, 1, 2].map(entry);
            if row.iter().any(Option::is_some) {
                rows.push((self.model.number(member), row));
            }
        }

        // The solver's kernels read the entries as vectors along the last axis.
        let least = Variation { pace: Pace::Step, ..Variation::along(dims - 1) };
        let slopes = jacobian.iter().flatten().map(|&slope| graph.variation(slope));
        let variation = slopes.fold(least, Variation::with);
        let writes = (0..entries.len()).map(Array::Response).collect();
        let body = Body::Response { jacobian, entries };
        let task = self.request(Site::Kept(variation), writes, body);
        Some(ResponseRule { task, axes: self.model.padded(variation.axes), rows })
    }
}
