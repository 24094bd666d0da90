//! Keeps a prognosed velocity from crossing the walls.

use super::{Forcing, Slot};
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::Block;

impl<T: Real, const N: usize> Forcing<'_, T, N> {
    /// Whether `field` is the last component of a velocity over terrain.
    pub fn follows_ground(&self, field: usize) -> bool {
        self.executor.domain.mapping.is_terrain()
            && self.model.fields[field].wall_axis == Some(N - 1)
    }

    /// Stops the flow through the walls, if `field` is a component of the velocity. That sets it to
    /// 0, or on a slope to what the next values of the other components ask for.
    pub fn hold_walls(&mut self, field: usize) {
        let Some(axis) = self.model.fields[field].wall_axis else { return };
        if self.follows_ground(field) {
            return self.change_on_slopes(|v, normal| {
                v[N - 1] = (0..N - 1).fold(T::zero(), |w, d| w - normal[d] * v[d]);
            });
        }
        let walls = self.executor.domain.edges_of(Boundary::Rigid).filter(|wall| wall.axis == axis);
        self.writing(&[Slot::Field(field)], |_, next| {
            walls.for_each(|wall| next[0].target().copy(wall.points, [0; 3], 0));
        });
    }

    /// Without a pressure to do so, turns the next velocity aside by a force across the walls that
    /// slope. Unlike an upward force, that does no work.
    pub fn turn_along_slopes(&mut self) {
        if self.model.pressure.is_none() && self.model.vip.is_some() {
            self.change_on_slopes(|v, normal| {
                let dot = |v: &[T; N]| (0..N).fold(T::zero(), |sum, d| sum + normal[d] * v[d]);
                let across = dot(v) / dot(&normal);
                (0..N).for_each(|d| v[d] -= across * normal[d]);
            });
        }
    }

    /// Lets `change` work on the next velocity at each point of a sloping wall, given its normal.
    fn change_on_slopes(&mut self, change: impl Fn(&mut [T; N], [T; N])) {
        let domain = &self.executor.domain;
        let Some(metric) = self.geometry.metric().filter(|_| domain.mapping.is_terrain()) else {
            return;
        };
        let slots: [Slot; N] = std::array::from_fn(|d| Slot::Field(self.model.velocity()[d]));
        self.writing(&slots, |_, next| {
            let (normals, mut components) = (metric.normals(), next.iter_mut().map(Block::target));
            let mut v: [_; N] =
                std::array::from_fn(|_| components.next().expect("one for each axis"));
            domain.sloping_walls().flat_map(|wall| wall.points.indices()).for_each(|at| {
                let mut here = std::array::from_fn(|d| v[d][at]);
                change(&mut here, normals(at));
                (0..N).for_each(|d| v[d][at] = here[d]);
            });
        });
    }
}
