//! Solves L s = f, where L ties each point to its nearest neighbours along the axes.
//!
//! The transforms do it at once where they invert L, and else they precondition an iteration. Some edges may hold
//! their values. If none does and L damps nothing, s and f are taken without their means.
//! Among solids, that goes for each room, and the rows of the solid points are empty.

mod means;
mod null_modes;
mod operator;
mod separable;

use std::sync::Arc;

use mpdata_ir::EllipticRule;

use super::{InnerProduct, Iteration, Operator, Recurrence, Stop, System};
use crate::domain::Edge;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::field::Revision;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::operators::AddScaled;
use crate::simd::{Real, by_precision};
use crate::storage::{Block, Memory};
use null_modes::NullModes;
use operator::Stencil;
pub(crate) use operator::{Coefficient, Rows};
use separable::Separable;

/// An equation that is not sure to have a solution has none if this share of it is left. Near a resonance,
/// the rounding of a huge solution leaves that much.
const UNSOLVED: f64 = 0.1;

/// Why a solve has failed.
pub(crate) enum Failure {
    /// Something that is not the fault of the equation.
    Other(Error),
    /// A coefficient is not finite.
    NotFinite,
    /// The coefficients change their sign or vanish, and the solve has found nothing.
    NoSolution,
    /// So many iterations have left this share of the residual.
    Slow { iterations: usize, left: f64 },
}

/// What the free points of s hold before a solve. The number is the largest |f|.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// Anything, which only a [direct](Elliptic::is_direct) solve allows.
    Unknown,
    /// A guess. The iteration ends when the residual is small beside that number.
    Guess(f64),
    /// A value whose change matters, however small. The iteration ends when the residual is small beside the first.
    Earlier(f64),
}

/// The solver of one equation. It is behind a pointer, so that a model without one does not compile it.
pub(crate) trait Elliptic<T, const N: usize>: Send + Sync {
    /// Takes in whichever of G and the `rows` are new. It must come before a solve.
    fn fit(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        rows: &Rows<'_, T, N>,
    ) -> Result<(), Failure>;

    /// Whether it takes no iteration.
    fn is_direct(&self) -> bool;

    /// The size of the mean that a solve would take out of `f`.
    fn excess(&mut self, executor: &Executor<N>, f: &Block<T>) -> f64;

    /// Writes the free points of `s`, without its halos, and overwrites `f`.
    fn solve(
        &mut self,
        executor: &Executor<N>,
        rows: Rows<'_, T, N>,
        start: Start,
        s: &mut Block<T>,
        f: &mut Block<T>,
    ) -> Result<(), Failure>;
}

type Allocate<T, const N: usize> = fn(
    &EllipticRule,
    usize,
    &Geometry<T, N>,
    &Executor<N>,
    &mut Memory,
) -> Result<Box<dyn Elliptic<T, N>>>;

/// The code for solved fields and for `backward` diffusion along all axes, as a function that allocates a solver.
#[derive(Clone, Copy)]
pub struct EllipticSolver<T, const N: usize>(Allocate<T, N>);

impl<T: Real, const N: usize> EllipticSolver<T, N> {
    /// The only one. As a constant, it is compiled only where it is named.
    pub const COMPACT: Self = Self(|rule, max_iterations, geometry, executor, memory| {
        Ok(Box::new(Compact::new(rule, max_iterations, geometry, executor, memory)?))
    });

    pub(crate) fn allocate(
        self,
        rule: &EllipticRule,
        max_iterations: usize,
        geometry: &Geometry<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Box<dyn Elliptic<T, N>>> {
        self.0(rule, max_iterations, geometry, executor, memory)
    }
}

struct Compact<T, const N: usize> {
    held: Vec<Edge>,
    is_symmetric: bool,
    inner: InnerProduct<T>,
    /// That of the G which it has.
    revision: Revision,
    separable: Separable<T, N>,
    is_definite: bool,
    /// The memory of its arrays is not touched unless it runs.
    iteration: Iteration<T>,
    max_iterations: usize,
    /// Room for L s, or for a copy of f that checks a solution which is in doubt.
    kept: Block<T>,
    null_modes: NullModes<T>,
}

impl<T: Real, const N: usize> Compact<T, N> {
    fn new(
        rule: &EllipticRule,
        max_iterations: usize,
        geometry: &Geometry<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let held = Vec::from_iter(executor.domain.edges().filter(|edge| {
            rule.held.contains(&edge.side())
                || rule.stopped == Some(edge.axis) && edge.boundary == Boundary::Rigid
        }));
        let recurrence =
            if rule.is_symmetric { Recurrence::Conjugate } else { Recurrence::Generalised };
        Ok(Self {
            is_symmetric: rule.is_symmetric,
            inner: InnerProduct::new(false, geometry, executor, memory)?,
            revision: Revision::NONE,
            separable: Separable::new(
                &held,
                geometry.g().map(|_| geometry.executor(executor)),
                executor,
                memory,
            )?,
            is_definite: false,
            iteration: Iteration::new(recurrence, true, executor, memory)?,
            max_iterations,
            kept: memory.block(executor.layout)?,
            null_modes: NullModes::new(&executor.domain),
            held,
        })
    }

    /// Replaces `s` by its mean, if L s is far larger than the `largest` |f|. A long step makes it so where s
    /// is rough. Unless an edge is held, the rounding of that residual would stay in the mean of the solution.
    fn flatten_if_rough(
        &mut self,
        executor: &Executor<N>,
        rows: Rows<'_, T, N>,
        largest: f64,
        s: &mut Block<T>,
    ) {
        let (Self { held, inner, kept, null_modes, .. }, own) = (self, executor.domain.own);
        if held.is_empty() {
            Stencil { rows, held, inner, null_modes }.image(executor, false, s, kept);
            if executor.largest(kept, own) > 2.0 * largest {
                null_modes.flatten(executor, inner, s);
            }
        }
    }
}

impl<T: Real, const N: usize> Elliptic<T, N> for Compact<T, N> {
    fn fit(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        rows: &Rows<'_, T, N>,
    ) -> Result<(), Failure> {
        let [known, solids] =
            [&self.null_modes.solids, &geometry.solids].map(|it| it.as_ref().map(Arc::as_ptr));
        if executor.ranks.any(
            std::mem::replace(&mut self.revision, geometry.revision) != geometry.revision
                || known != solids,
        ) {
            self.inner.set_g(executor, geometry);
            self.inner.g.iter().for_each(|g| self.separable.set_g(geometry.executor(executor), g));
            if let Some(solids) = &geometry.solids {
                self.separable.set_solids(executor, solids).map_err(Failure::Other)?;
                self.null_modes.set_solids(executor, &self.inner, solids);
            }
        }
        self.separable.fit(executor, rows, self.is_symmetric || !self.held.is_empty());
        self.null_modes.fit(executor, &self.held, rows.growth, self.separable.is_undamped());
        self.is_definite = self.separable.is_definite(&executor.domain);
        if self.separable.is_finite() { Ok(()) } else { Err(Failure::NotFinite) }
    }

    fn is_direct(&self) -> bool {
        self.separable.is_exact && self.is_definite
    }

    fn excess(&mut self, executor: &Executor<N>, f: &Block<T>) -> f64 {
        self.null_modes.excess(executor, &self.inner, f)
    }

    fn solve(
        &mut self,
        executor: &Executor<N>,
        rows: Rows<'_, T, N>,
        start: Start,
        s: &mut Block<T>,
        f: &mut Block<T>,
    ) -> Result<(), Failure> {
        if let Start::Earlier(largest) = start {
            self.flatten_if_rough(executor, rows, largest, s);
        }
        let is_direct = self.is_direct();
        let Self { held, inner, separable, null_modes, kept, .. } = self;
        let mut stencil = Stencil { rows, held, inner, null_modes };
        if start == Start::Unknown {
            stencil.subtract_edges(executor, s, f);
            separable.invert(executor, f);
            held.iter().for_each(|edge| f.assign(s, edge.points));
            std::mem::swap(s, f);
            return Ok(());
        }
        if is_direct {
            stencil.image(executor, true, s, f);
            separable.invert(executor, f);
            executor.sweep(AddScaled { factor: T::one(), x: f, y: s });
            return Ok(());
        }
        if !self.is_definite {
            kept.assign(f, executor.domain.own);
        }
        // The size that the residual is measured against.
        let size = std::cell::Cell::new(0.0);
        let tighten = |_: &mut Stencil<'_, T, N>, _: &mut Block<T>, [first, _]: [f64; 2]| {
            size.set(if let Start::Guess(largest) = start { first.max(largest) } else { first });
            by_precision::<T>(1e-11, 1e-5) * size.get()
        };
        let stop = Stop {
            tolerance: f64::INFINITY,
            tighten: &tighten,
            max_iterations: self.max_iterations,
            afresh_below: T::EPS,
        };
        let system = System { operator: &mut stencil, preconditioner: Some(separable), inner };
        let progress = self.iteration.solve(executor, system, stop, s, f);
        stencil.null_modes.remove(executor, inner, s);
        stencil.null_modes.solids.iter().for_each(|solids| solids.points.clear(s));
        match (progress.has_converged(), self.is_definite) {
            (true, true) => Ok(()),
            (true, false) if stencil.subtract_image(executor, s, kept) <= UNSOLVED * size.get() => {
                Ok(())
            }
            (false, true) => Err(Failure::Slow {
                iterations: progress.iterations,
                left: progress.residual / size.get(),
            }),
            _ => Err(Failure::NoSolution),
        }
    }
}
