//! Keeps a prognosed velocity from crossing the walls.

use std::marker::PhantomData;

use mpdata_ir::{Description, Slot};

use super::Boundaries;
use crate::domain::{Domain, Edge};
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::Block;
use crate::tasks::Runner;

/// The rigid edges, as a `vip` meets them.
pub(super) struct Walls<T, const N: usize> {
    /// The field of its component along each axis, or none.
    pub velocity: Vec<usize>,
    all: Vec<Edge>,
    /// Over terrain, the component along the last axis, whose walls slope.
    upward: Option<usize>,
    real: PhantomData<T>,
}

impl<T: Real, const N: usize> Walls<T, N> {
    pub fn new(model: &Description, domain: &Domain) -> Self {
        let velocity = model.velocity().to_vec();
        let upward = velocity.last().copied().filter(|_| domain.mapping.is_terrain());
        Self {
            velocity,
            all: domain.edges_of(Boundary::Rigid).collect(),
            upward,
            real: PhantomData,
        }
    }

    pub fn follows_ground(&self, field: usize) -> bool {
        self.upward == Some(field)
    }

    /// The walls that `field` is the velocity across.
    fn across(&self, field: usize) -> impl Iterator<Item = &Edge> {
        self.all.iter().filter(move |wall| self.velocity.get(wall.axis) == Some(&field))
    }

    fn sloping(&self) -> impl Iterator<Item = &Edge> {
        self.upward.into_iter().flat_map(|field| self.across(field))
    }

    /// Stops the flow through the walls, if `field` is a component of the velocity. That sets its next
    /// value to 0, or on a slope to what those of the other components ask for. A point between
    /// two solids is stopped likewise.
    pub fn stop(&self, runner: &mut Runner<T, N>, field: usize) {
        let (geometry, axis) = (runner.geometry, self.velocity.iter().position(|&it| it == field));
        if self.follows_ground(field) {
            self.change_on_slopes(runner, |v, normal| {
                v[N - 1] = (0..N - 1).fold(T::zero(), |w, d| w - normal[d] * v[d]);
            });
        } else if let Some(axis) = axis {
            runner.writing(&[Slot::Field(field)], |_, next| {
                self.across(field).for_each(|wall| next[0].target().copy(wall.points, [0; 3], 0));
                geometry
                    .solids
                    .iter()
                    .for_each(|solids| solids.along[axis].pinched.clear(&mut next[0]));
            });
        }
    }

    /// Turns the next velocity aside by a force across the walls that slope. Unlike an upward force, that
    /// does no work.
    pub fn turn_aside(&self, runner: &mut Runner<T, N>) {
        self.change_on_slopes(runner, |v, normal| {
            let dot = |v: &[T; N]| (0..N).fold(T::zero(), |sum, d| sum + normal[d] * v[d]);
            let across = dot(v) / dot(&normal);
            (0..N).for_each(|d| v[d] -= across * normal[d]);
        });
    }

    /// Lets `change` work on the next velocity at each point of a sloping wall, given its normal.
    fn change_on_slopes(&self, runner: &mut Runner<T, N>, change: impl Fn(&mut [T; N], [T; N])) {
        let (Some(metric), Some(_)) = (runner.geometry.metric(), self.upward) else { return };
        let slots: [Slot; N] = std::array::from_fn(|d| Slot::Field(self.velocity[d]));
        runner.writing(&slots, |_, next| {
            let (normals, mut components) = (metric.normals(), next.iter_mut().map(Block::target));
            let mut v: [_; N] =
                std::array::from_fn(|_| components.next().expect("one for each axis"));
            self.sloping().flat_map(|wall| wall.points.indices()).for_each(|at| {
                let mut here = std::array::from_fn(|d| v[d][at]);
                change(&mut here, normals(at));
                (0..N).for_each(|d| v[d][at] = here[d]);
            });
        });
    }
}

impl<T: Real, const N: usize> Boundaries<T, N> {
    /// For a `flux` across the grid that was made of a velocity which may cross the walls that slope.
    pub fn stop_flux(&self, flux: &mut [Block<T>]) {
        self.walls.sloping().for_each(|wall| flux[wall.axis].target().copy(wall.points, [0; 3], 0));
    }
}
