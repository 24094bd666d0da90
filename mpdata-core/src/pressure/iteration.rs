//! The conjugate-residual iteration for L p = r, which also serves `mr` and the preconditioned `fft`.
//!
//! L is symmetric under ⟨a, b⟩ = Σ w G a b, and so is the preconditioner M = G^−½ L₀⁻¹ G^½, where
//! L₀ is L for G ≡ 1. One earlier direction is therefore enough to keep all images orthogonal.

use super::kernels::{AddScaled, Apply, Descend, Product, Rescale, Residual, Turn};
use super::space::Space;
use super::transform::Transform;
use crate::description::PressureScheme;
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::real::Real;
use crate::storage::{Block, Memory};

struct Preconditioner<T> {
    transform: Transform<T>,
    /// M r
    residual: Block<T>,
    /// M L d
    image: Block<T>,
    work: Block<T>,
}

impl<T: Real> Preconditioner<T> {
    /// `image` ← M x
    fn apply<const N: usize>(&mut self, machine: &Machine<N>, space: &Space<T>, x: &Block<T>) {
        let (g, nabla) = (space.g(), space.nabla);
        machine.sweep(Rescale { nabla, divide: false }, [g, x.source()], [self.work.target()]);
        self.transform.solve(machine, &mut self.work);
        machine.sweep(
            Rescale { nabla, divide: true },
            [g, self.work.source()],
            [self.image.target()],
        );
    }
}

/// When to stop.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// Turns the largest |r| into Δt max|∇·(G v) / G|.
    pub scale: f64,
    pub tolerance: f64,
    pub max_iterations: usize,
}

pub(super) struct Iteration<T> {
    conjugate: bool,
    preconditioner: Option<Preconditioner<T>>,
    /// L z, where z is the residual after any preconditioner.
    applied: Block<T>,
    direction: Block<T>,
    /// L d
    image: Block<T>,
    sums: Vec<f64>,
}

impl<T: Real> Iteration<T> {
    pub fn new<const N: usize>(
        scheme: PressureScheme,
        machine: &Machine<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut block = || memory.block(machine.layout);
        Ok(Self {
            conjugate: scheme != PressureScheme::Mr,
            applied: block()?,
            direction: block()?,
            image: block()?,
            preconditioner: match scheme {
                PressureScheme::Fft => Some(Preconditioner {
                    residual: block()?,
                    image: block()?,
                    work: block()?,
                    transform: Transform::new(machine, memory)?,
                }),
                _ => None,
            },
            sums: vec![0.0; machine.domain.whole.len(0).div_ceil(machine.ranks.size())],
        })
    }

    /// Improves `p`, whose halos are filled, and returns the number of iterations. `r` comes in
    /// as the right-hand side.
    pub fn solve<const N: usize>(
        &mut self,
        machine: &Machine<N>,
        space: &Space<T>,
        goal: Goal,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> Result<usize> {
        let Self { conjugate, preconditioner, applied, direction, image, sums } = self;
        let (g, weights, nabla, own) =
            (space.g(), space.weights(), space.nabla, machine.domain.own);
        let size = |peak| goal.scale * machine.ranks.peak(peak);
        let mut residual = size(machine.sweep(Residual { nabla }, [g, p.source()], [r.target()]));
        let (mut iterations, mut last_alignment) = (0, f64::INFINITY);

        while residual > goal.tolerance && iterations < goal.max_iterations {
            if let Some(m) = preconditioner.as_mut().filter(|_| iterations == 0) {
                m.apply(machine, space, r);
                std::mem::swap(&mut m.residual, &mut m.image);
            }
            let z = preconditioner.as_mut().map_or(&mut *r, |m| &mut m.residual);
            space.fill(machine, [&mut *z]);
            machine.sweep_over(
                own,
                Apply { nabla },
                [g, weights, z.source()],
                [applied.target()],
                sums,
            );
            let alignment = space.total(machine, sums);

            let beta = T::of(if *conjugate { alignment / last_alignment } else { 0.0 });
            let sources = [g, weights, z.source(), applied.source()];
            machine.sweep_over(
                own,
                Turn { nabla, beta },
                sources,
                [direction.target(), image.target()],
                sums,
            );
            if let Some(m) = preconditioner {
                m.apply(machine, space, image);
                let sources = [g, weights, image.source(), m.image.source()];
                machine.sweep_over(own, Product { nabla }, sources, [], sums);
            }
            let alpha = T::of(alignment / space.total(machine, sums));
            if !alpha.is_normal() {
                // Only rounding is left, and it lies where L cannot reach.
                break;
            }

            let sources = [direction.source(), image.source()];
            residual = size(machine.sweep(Descend { alpha }, sources, [p.target(), r.target()]));
            if let Some(m) = preconditioner {
                machine.sweep(
                    AddScaled { factor: -alpha },
                    [m.image.source()],
                    [m.residual.target()],
                );
            }
            (iterations, last_alignment) = (iterations + 1, alignment);
        }
        if residual <= goal.tolerance {
            return Ok(iterations);
        }
        Err(Error::Pressure { iterations, residual, tolerance: goal.tolerance })
    }
}
