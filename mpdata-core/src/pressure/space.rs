//! The setting of the pressure problem: mirrored halos, and the inner product that makes L symmetric.

use super::kernels::Nabla;
use crate::domain::Domain;
use crate::error::Result;
use crate::grid::{Axis, Boundary};
use crate::halo::Halos;
use crate::machine::{Machine, on_points};
use crate::real::Real;
use crate::storage::{Block, Index, Layout, Memory, Source};

/// The reach of L.
pub(crate) const HALO: usize = 2;

pub(super) struct Space<T> {
    pub nabla: Nabla<T>,
    halos: Halos,
    /// G with mirrored halos.
    g: Option<Block<T>>,
    /// The factors of w from all axes but the first: a ring of one slab.
    weights: Block<T>,
}

/// The factor of w from one axis: ½ on an edge.
fn weight(domain: &Domain, axis: usize, index: isize) -> f64 {
    let on_edge = index == 0 || index == domain.whole.hi[axis] - 1;
    if on_edge && !domain.axes[axis].wraps() { 0.5 } else { 1.0 }
}

impl<T: Real> Space<T> {
    pub fn new<const N: usize>(
        nug: bool,
        machine: &Machine<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let domain = &machine.domain;
        let mirrored = |axis: &Axis| {
            if axis.wraps() {
                *axis
            } else {
                Axis::new(axis.points(), Boundary::Rigid, Boundary::Rigid)
            }
        };
        let axes: Vec<Axis> = domain.axes.iter().map(mirrored).collect();
        let mut weights = memory.block(Layout::new::<T>(domain.own, [0; 3], Some(1)))?;
        for at in domain.own.lines(0) {
            weights.target()[at] = T::of((1..N).map(|d| weight(domain, d, at[d])).product());
        }
        Ok(Self {
            nabla: Nabla { nug, scale: [0, 1, 2].map(|d| T::of(0.5 / domain.axes[d % N].step)) },
            halos: Halos::new(domain, &axes, HALO),
            g: nug.then(|| memory.block(machine.layout)).transpose()?,
            weights,
        })
    }

    pub fn set_g<const N: usize>(&mut self, machine: &Machine<N>, g: Option<&Block<T>>) {
        if let (Some(mut mirrored), Some(g)) = (self.g.take(), g) {
            mirrored.assign(g, machine.domain.own);
            self.fill(machine, [&mut mirrored]);
            self.g = Some(mirrored);
        }
    }

    /// G, or without `nug` a stand-in that kernels do not read.
    pub fn g(&self) -> Source<'_, T> {
        self.g.as_ref().unwrap_or(&self.weights).source()
    }

    pub fn g_at(&self, at: Index) -> T {
        self.g.as_ref().map_or(T::one(), |g| g.source()[at])
    }

    pub fn weights(&self) -> Source<'_, T> {
        self.weights.source()
    }

    /// w G
    pub fn measure(&self, domain: &Domain, at: Index) -> f64 {
        weight(domain, 0, at[0]) * self.weights()[at].into() * self.g_at(at).into()
    }

    pub fn fill<'a, const N: usize>(
        &self,
        machine: &Machine<N>,
        blocks: impl IntoIterator<Item = &'a mut Block<T>>,
    ) {
        self.halos.fill(&machine.team, &machine.ranks, &mut on_points(blocks).collect());
    }

    /// Adds the per-slab sums of all ranks in order of slab, so that the split does not matter.
    pub fn total<const N: usize>(&self, machine: &Machine<N>, sums: &[f64]) -> f64 {
        let domain = &machine.domain;
        let gathered = (domain.ranks > 1).then(|| machine.ranks.all_gather(sums));
        let by_rank = gathered.as_deref().unwrap_or(sums).chunks(sums.len()).enumerate();
        let by_slab = by_rank.flat_map(|(rank, sums)| domain.slabs_of(rank).zip(sums));
        by_slab.map(|(slab, sum)| weight(domain, 0, slab) * sum).sum()
    }
}
