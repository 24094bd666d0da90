//! L̄, whose coefficients are the means of those of L across the columns. The transforms invert it.
//!
//! The columns lie along the last axis. On the sphere they lie along latitude, since its metric terms vary so.
//! Where L̄ is not L, the preconditioner is Q = L̄⁻¹ G / Ḡ, with L̄ made symmetric.

use ndarray::Ix3;

use super::means::{Averager, Interior};
use super::operator::{Coefficient, Rows};
use crate::domain::{Domain, Edge};
use crate::elliptic::{Differences, InnerProduct, Level, Preconditioner, Transform};
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Solids;
use crate::grid::Boundary;
use crate::mapping::Mapping;
use crate::operators::Product;
use crate::simd::Real;
use crate::storage::{Block, Index, Memory};

/// What is known of one coefficient, or of G.
#[derive(Clone)]
struct Profile {
    /// Its mean on each level of the columns.
    means: Vec<f64>,
    /// Whether it has the values that L̄ gives it.
    is_matched: bool,
    revision: Option<u64>,
}

pub(super) struct Separable<T, const N: usize> {
    transform: Transform<T>,
    /// If the columns do not lie along the last axis, an array in which they do.
    transposed: Option<(Executor<N>, Block<T>)>,
    averager: Averager<T>,
    /// With solids.
    interior: Option<Interior<T>>,
    /// In the order of [`Rows::all`].
    profiles: Vec<Profile>,
    g: Profile,
    /// G / Ḡ, which counts where G is not Ḡ.
    ratio: Option<Block<T>>,
    /// The ends of the columns that are held.
    held: [bool; 2],
    levels: Vec<Level>,
    /// Whether L̄ is L.
    pub is_exact: bool,
}

/// l or u in a second difference along an axis: 1 inside, 0 out of the grid, and 2 away from a wall.
fn second_difference(domain: &Domain, axis: usize, end: usize, index: isize) -> f64 {
    let (ends, points) = (domain.axes[axis].ends, [0, domain.whole.hi[axis] - 1]);
    match index {
        _ if domain.axes[axis].wraps() => 1.0,
        _ if index == points[end] => 0.0,
        _ if index == points[1 - end] && ends[1 - end] == Boundary::Rigid => 2.0,
        _ => 1.0,
    }
}

impl<T: Real, const N: usize> Separable<T, N> {
    /// `g` is the executor of any G.
    pub fn new(
        edges: &[Edge],
        g: Option<&Executor<N>>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let domain = &executor.domain;
        let has_latitude =
            matches!(domain.mapping, Mapping::Sphere { .. }) || domain.has(Boundary::Polar);
        let (axis, mut held) = (if has_latitude { 1 } else { N - 1 }, [[false; 2]; 3]);
        edges.iter().for_each(|edge| held[edge.axis][edge.end()] = true);
        held.swap(axis, N - 1);
        let transposed = (axis != N - 1).then(|| executor.transposed::<T>()).transpose()?;
        let transform = Transform::new(
            Differences::Compact { held },
            transposed.as_ref().unwrap_or(executor),
            memory,
        )?;

        let (averager, levels) = (Averager::new(axis, executor, memory)?, domain.whole.len(axis));
        let blank = Profile { means: vec![1.0; levels], is_matched: true, revision: None };
        Ok(Self {
            transform,
            transposed: transposed
                .map(|it| memory.block(it.layout).map(|block| (it, block)))
                .transpose()?,
            averager,
            interior: None,
            profiles: vec![blank.clone(); 2 * N + 1],
            g: blank,
            ratio: g.map(|executor| memory.block(executor.layout)).transpose()?,
            held: held[N - 1],
            levels: vec![Level::default(); levels],
            is_exact: false,
        })
    }

    /// Takes in a new G, which belongs to `executor`. A [`fit`](Self::fit) must follow.
    pub fn set_g(&mut self, executor: &Executor<N>, g: &Block<T>) {
        let (Profile { means, is_matched, .. }, averager) = (&mut self.g, &mut self.averager);
        averager.take(executor, g, means);
        *is_matched = averager.matches(executor, g, &|_, k| means[k]);
        if let Some(ratio) = self.ratio.as_mut().filter(|_| !*is_matched) {
            let (g, axis) = (g.source(), averager.axis);
            ratio
                .target()
                .set::<N>(executor.domain.own, |at| g[at].into() / means[at[axis] as usize]);
        }
        self.profiles.iter_mut().for_each(|profile| profile.revision = None);
    }

    /// Likewise for new `solids`.
    pub fn set_solids(&mut self, executor: &Executor<N>, solids: &Solids<T>) -> Result<()> {
        self.interior = Some(Interior::new(executor, &mut self.averager, solids)?);
        self.profiles.iter_mut().for_each(|profile| profile.revision = None);
        Ok(())
    }

    /// Takes in the `rows` that are new.
    pub fn fit(&mut self, executor: &Executor<N>, rows: &Rows<'_, T, N>, is_symmetric: bool) {
        let mut is_new = [false; 7];
        for (nth, (profile, row)) in self.profiles.iter_mut().zip(rows.all()).enumerate() {
            is_new[nth] = profile.revision.replace(row.revision) != Some(row.revision);
            match &mut self.interior {
                _ if !is_new[nth] => {}
                Some(interior) => {
                    interior.take(executor, &mut self.averager, row.values, &mut profile.means)
                }
                None => self.averager.take(row.executor, row.values, &mut profile.means),
            }
        }
        if !is_new.contains(&true) {
            return;
        }
        let domain = &*executor.domain;
        (0..self.levels.len()).for_each(|k| self.levels[k] = self.level(domain, k));
        // l and u are matched against one mean of both.
        for (nth, row) in rows
            .all()
            .enumerate()
            .filter(|&(nth, _)| is_new[nth] || is_new.get(nth ^ 1) == Some(&true))
        {
            self.profiles[nth].is_matched =
                self.interior.is_none() && self.is_matched(domain, nth, row);
        }
        // Without symmetry, the mean that a right side must lose is not that of the masses.
        self.is_exact = self.profiles.iter().all(|profile| profile.is_matched)
            && (is_symmetric && self.g.is_matched
                || self.held.contains(&true)
                || !self.is_undamped());
        if !self.is_exact {
            self.make_symmetric();
        }
        let executor = self.transposed.as_ref().map_or(executor, |(transposed, _)| transposed);
        self.transform.factorise(executor, &|k| self.levels[k]);
    }

    /// The factor of the second difference along an `axis` that is transformed, on the level `k`.
    fn across(&self, domain: &Domain, axis: usize, k: usize) -> f64 {
        let (of_grid, sum) = (
            &domain.axes[axis],
            self.profiles[2 * axis].means[k] + self.profiles[2 * axis + 1].means[k],
        );
        sum / 2.0 * (of_grid.cells() / of_grid.faces() as f64)
    }

    fn level(&self, domain: &Domain, k: usize) -> Level {
        let (axis, ends) = (self.averager.axis, [0, self.levels.len() - 1]);
        let is_open_loop = !domain.axes[axis].wraps() || ends[1] == 0;
        let mut across = [0.0; 3];
        (0..N)
            .filter(|&d| d != axis)
            .zip(&mut across)
            .for_each(|(d, factor)| *factor = self.across(domain, d, k));
        Level {
            across,
            neighbours: [0, 1].map(|end| {
                if is_open_loop && k == ends[end] {
                    0.0
                } else {
                    self.profiles[2 * axis + end].means[k]
                }
            }),
            damping: -self.profiles[2 * N].means[k],
            mass: self.g.means[k] * domain.weight(axis, k as isize),
            is_held: (0..2).any(|end| self.held[end] && k == ends[end]),
        }
    }

    /// Whether the `nth` of the rows is that of L̄.
    fn is_matched(&self, domain: &Domain, nth: usize, row: Coefficient<'_, T, N>) -> bool {
        let (axis, end) = (nth / 2, nth % 2);
        let expected = |at: Index, k: usize| match axis {
            _ if axis == N => self.profiles[nth].means[k],
            _ if axis == self.averager.axis => self.levels[k].neighbours[end],
            _ => {
                self.levels[k].across[usize::from(axis > 0)]
                    * second_difference(domain, axis, end, at[axis])
            }
        };
        // Along an axis of one point there are no differences.
        axis < N && domain.whole.len(axis) == 1
            || self.averager.matches(row.executor, row.values, &expected)
    }

    /// Has the two levels beside each face agree on what passes through it.
    fn make_symmetric(&mut self) {
        let count = self.levels.len();
        for (below, above) in (0..count).map(|k| (k, (k + 1) % count)) {
            let [lower, upper] = [below, above].map(|k| self.levels[k]);
            let conductance =
                (lower.mass * lower.neighbours[1] + upper.mass * upper.neighbours[0]) / 2.0;
            self.levels[below].neighbours[1] = conductance / lower.mass;
            self.levels[above].neighbours[0] = conductance / upper.mass;
        }
    }

    /// Whether g is 0 everywhere.
    pub fn is_undamped(&self) -> bool {
        let Profile { means, is_matched, .. } = &self.profiles[2 * N];
        *is_matched && means.iter().all(|&mean| mean == 0.0)
    }

    pub fn is_finite(&self) -> bool {
        self.profiles.iter().flat_map(|profile| &profile.means).all(|mean| mean.is_finite())
    }

    /// Whether L̄ is sure to have an inverse, apart from a constant: k and c have one sign, and one of them is nowhere 0.
    pub fn is_definite(&self, domain: &Domain) -> bool {
        let transformed =
            || (0..N).filter(|&d| d != self.averager.axis).map(|d| domain.whole.len(d) > 1);
        [1.0, -1.0].into_iter().any(|sign: f64| {
            let has_sign = |level: &Level| {
                level
                    .across
                    .iter()
                    .chain(&level.neighbours)
                    .chain([&level.damping])
                    .all(|it| sign * it >= 0.0)
            };
            let is_linked = |level: &Level| {
                level.across.iter().zip(transformed()).all(|(&it, counts)| it != 0.0 || !counts)
            };
            let links =
                |pair: &[Level]| pair[0].neighbours[1] != 0.0 && pair[1].neighbours[0] != 0.0;
            let levels = &self.levels;
            levels.iter().all(has_sign)
                && (levels.iter().all(|level| level.damping != 0.0)
                    || levels.iter().all(is_linked) && levels.windows(2).all(links))
        })
    }

    /// `values` ← L̄⁻¹ `values`, which is 0 on the points that are held.
    pub fn invert(&mut self, executor: &Executor<N>, values: &mut Block<T>) {
        let Some((transposed, copy)) = &mut self.transposed else {
            return self.transform.solve(executor, values);
        };
        let mut values = values.view_mut::<Ix3>(executor.domain.own).permuted_axes([0, 2, 1]);
        copy.view_mut::<Ix3>(transposed.domain.own).assign(&values);
        self.transform.solve(transposed, copy);
        values.assign(&copy.view::<Ix3>(transposed.domain.own));
    }
}

impl<T: Real, const N: usize> Preconditioner<T, N> for Separable<T, N> {
    fn apply(
        &mut self,
        executor: &Executor<N>,
        _: &InnerProduct<T>,
        x: &Block<T>,
        result: &mut Block<T>,
    ) {
        match self.ratio.as_ref().filter(|_| !self.g.is_matched && !self.is_exact) {
            Some(ratio) => _ = executor.sweep(Product { a: ratio, b: x, product: result }),
            None => result.assign(x, executor.domain.own),
        }
        self.invert(executor, result);
    }
}
