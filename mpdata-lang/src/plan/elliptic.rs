//! Hands a row to the core's elliptic solver.

use mpdata_ir::{Body, EllipticRule};

use super::row::Row;
use super::{Planner, Site};
use crate::graph::{Array, Id};
use crate::model::Component;

impl Planner<'_> {
    /// The rule that finds the `component` for which a `row` is 0. The rows of solid points are empty.
    pub(super) fn elliptic(&mut self, component: Component, row: &Row) -> EllipticRule {
        let row = row.clone().map(|entry| self.graph.in_fluid(entry));
        let neighbours = (0..self.model.dims())
            .map(|axis| row.within_edges(&mut self.graph, axis).map(|it| self.coefficient(it)));
        let neighbours = neighbours.collect();
        let zero = self.graph.number(0.0);
        let right_side = self.graph.sub(zero, row.constant);
        let mut held = self.sides_with_values(component);
        // The projection holds the velocity across an edge by itself.
        held.retain(|side| self.projected_axis(component) != Some(side.axis));
        EllipticRule {
            field: self.model.number(component),
            neighbours,
            growth: self.coefficient(row.growth),
            right_side: self.request(
                Site::Points,
                vec![Array::RightSide],
                Body::Explicit(vec![right_side]),
            ),
            held,
            stopped: self.velocity_axis(component),
            is_symmetric: row.is_symmetric,
        }
    }

    /// The number of the scratch array that holds a `value`.
    fn coefficient(&mut self, value: Id) -> usize {
        let array = Array::Rows(value);
        self.coefficients.iter().position(|&known| known == array).unwrap_or_else(|| {
            self.coefficients.push(array);
            self.coefficients.len() - 1
        })
    }
}
