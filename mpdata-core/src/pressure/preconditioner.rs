//! Q = s⁻¹ L̄⁻¹ s, with s = √(G / Ḡ). It is symmetric, and is the inverse of L where the
//! coefficients vary along the last axis alone. It knows nothing of solids.
//!
//! L̄ is the elliptic operator for Ḡ and the diagonal of M̄. A bar is the mean along all axes but the
//! last, and along that too if it wraps.

use mpdata_ir::AxisSet;

use super::operator::levels::Flow;
use crate::elliptic::{InnerProduct, Preconditioner, Transform};
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{G, Reduce, Sums};
use crate::pressure::operator::response::Matrix;
use crate::simd::{Real, by_precision};
use crate::storage::{Block, Memory, Region, moved};

const HERE: Point = Point::HERE;

pub(crate) struct ScaledTransform<T, const N: usize> {
    flow: Flow,
    transform: Transform<T>,
    work: Block<T>,
    means: Means,
    /// Ḡ
    g: Block<T>,
    /// The diagonal of M̄.
    diagonal: [Block<T>; N],
    /// Room for one more entry of M̄.
    entry: Block<T>,
    /// Whether G is Ḡ.
    has_level_g: bool,
    /// Whether L is L̄.
    is_exact: bool,
}

impl<T: Real, const N: usize> ScaledTransform<T, N> {
    pub fn new(flow: Flow, executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        let profile = executor.along::<T>([0, 1, 2].map(|d| d + 1 >= N))?;
        let mut means = Means {
            sums: Sums::default(),
            along: [0, 1, 2].map(|d| d + 1 < N),
            levels: profile.domain.own,
            wraps: executor.domain.axes[N - 1].wraps(),
        };
        means.sums.make_room(&executor.domain, means.along);
        let mut g = memory.block(profile.layout)?;
        means.fill(&mut g, T::one());
        Ok(Self {
            work: memory.block(executor.layout)?,
            transform: flow.transform(executor, memory)?,
            flow,
            means,
            g,
            diagonal: memory.vector(profile.layout)?,
            entry: memory.block(profile.layout)?,
            has_level_g: true,
            is_exact: false,
        })
    }

    /// Takes in M, which is the identity if there is no `matrix`, and any `new_g`.
    pub fn fit(
        &mut self,
        executor: &Executor<N>,
        new_g: Option<&Block<T>>,
        matrix: Option<Matrix<'_, T, N>>,
    ) {
        if let Some(g) = new_g {
            self.means.take(executor, g, &mut self.g);
            self.has_level_g = matches(executor, g, 1.0, &self.g, &self.g);
        }
        for (d, mean) in self.diagonal.iter_mut().enumerate() {
            match matrix.and_then(|matrix| matrix.entry(d, d)) {
                Some((executor, entry)) => self.means.take(executor, entry, mean),
                None => self.means.fill(mean, T::one()),
            }
        }
        self.is_exact = self.flow == Flow::OnPoints
            && self.has_level_g
            && matrix.is_none_or(|m| self.stands_for(executor, m));
        let coefficients = |k: usize| {
            let at = |profile: &Block<T>| profile.source()[moved([0; 3], N - 1, k as isize)].into();
            (at(&self.g), [0, 1, 2].map(|d| self.diagonal.get(d).map_or(0.0, at)))
        };
        self.transform
            .factorise(executor, &|k| self.flow.level(&executor.domain, k, &coefficients));
    }

    /// Whether the diagonal of M̄ gives the same operator as M. Between axes that wrap, an
    /// antisymmetric part that does not vary along them adds nothing; rotation makes one.
    fn stands_for(&mut self, whole: &Executor<N>, matrix: Matrix<'_, T, N>) -> bool {
        let wraps = |d: usize| whole.domain.axes[d].wraps();
        (0..N).flat_map(|a| (0..N).map(move |b| (a, b))).all(|(a, b)| {
            let Some((executor, entry)) = matrix.entry(a, b) else { return true };
            let diagonal = &self.diagonal[a];
            match matrix.rows[b][a] {
                _ if a == b => matches(executor, entry, 1.0, diagonal, diagonal),
                Some(opposite) if wraps(a) && wraps(b) => {
                    self.means.take(executor, opposite, &mut self.entry);
                    matches(executor, entry, -1.0, &self.entry, diagonal)
                }
                _ => matches(executor, entry, 0.0, diagonal, diagonal),
            }
        })
    }

    /// The transforms, if they invert L.
    pub fn as_exact(&mut self) -> Option<&mut Transform<T>> {
        self.is_exact.then_some(&mut self.transform)
    }
}

impl<T: Real, const N: usize> Preconditioner<T, N> for ScaledTransform<T, N> {
    fn apply(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        x: &Block<T>,
        result: &mut Block<T>,
    ) {
        if self.has_level_g {
            result.assign(x, executor.domain.own);
            return self.transform.solve(executor, result);
        }
        let (g, mean) = (inner.g.as_ref(), &self.g);
        executor.sweep(ByRootOfG { divide: false, g, mean, x, y: &mut self.work });
        self.transform.solve(executor, &mut self.work);
        executor.sweep(ByRootOfG { divide: true, g, mean, x: &self.work, y: result });
    }
}

/// Makes the profiles that a bar stands for.
struct Means {
    sums: Sums,
    /// All axes but the last.
    along: AxisSet,
    /// The points of a profile.
    levels: Region,
    wraps: bool,
}

impl Means {
    /// `values` belong to `executor`.
    fn take<T: Real, const N: usize>(
        &self,
        executor: &Executor<N>,
        values: &Block<T>,
        profile: &mut Block<T>,
    ) {
        self.sums.reduce(Reduce::Mean, executor, values, self.along, self.levels, profile);
        if self.wraps {
            let sum: f64 = self.levels.indices().map(|at| profile.source()[at].into()).sum();
            self.fill(profile, T::of(sum / self.levels.cells() as f64));
        }
    }

    fn fill<T: Real>(&self, profile: &mut Block<T>, value: T) {
        profile.target().row([0; 3], self.levels.cells()).fill(value);
    }
}

/// Whether `values` are `factor` times a `profile`, but for the rounding of a mean of this `size`.
fn matches<T: Real, const N: usize>(
    executor: &Executor<N>,
    values: &Block<T>,
    factor: f64,
    profile: &Block<T>,
    size: &Block<T>,
) -> bool {
    let deviation = executor.sweep(Deviation { factor, values, profile, size });
    executor.ranks.peak(deviation) <= by_precision::<T>(1e-13, 4.0 * T::EPS)
}

kernel! {
    /// x s or x / s.
    struct ByRootOfG {
        constants { divide: bool }
        reads { g: G, mean: OnPoints, x: OnPoints } within 0
        writes { y }
    }
    |_| {
        let root = (g.at(HERE) * V::of(1.0) / mean[HERE]).sqrt();
        y = if divide { x[HERE] / root } else { x[HERE] * root }
    }
}

kernel! {
    /// The peak of |`values` − `factor` `profile`| / `size`.
    struct Deviation {
        constants { factor: f64 }
        reads { values: OnPoints, profile: OnPoints, size: OnPoints } within 0
        writes {} tallies Peak
    }
    |cell| cell.tally((values[HERE] - profile[HERE] * factor).abs() / size[HERE])
}
