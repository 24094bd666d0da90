//! One row of a matrix of metric terms times a vector, in place.

use smallvec::SmallVec;

use crate::executor::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::simd::Real;
use crate::storage::{Block, Region};

const HERE: Point = Point::HERE;

/// One row of a matrix, or a vector: for each axis an array, unless that entry is 0.
pub(crate) type Row<'a, T, const N: usize> = [Option<&'a Block<T>>; N];

/// y ← `factor` y + Σ `weights` `values`. A term that lacks a part is 0.
#[derive(Clone, Copy)]
pub(crate) struct Combination<'a, T, const N: usize> {
    /// Whether to undo that instead, which takes two terms at most.
    pub is_inverse: bool,
    pub factor: Option<&'a Block<T>>,
    pub weights: Row<'a, T, N>,
    pub values: Row<'a, T, N>,
}

type Combine<T, const N: usize> = fn(&Executor<N>, Region, Combination<'_, T, N>, &mut Block<T>);

/// The code that applies metric terms. Only a model with `coordinates` names it, and so compiles it.
pub struct MetricKernel<T, const N: usize>(pub(super) Combine<T, N>);

impl<T: Real, const N: usize> MetricKernel<T, N> {
    /// It has a loop for each number of terms, which is several times as fast as one that asks at
    /// each point which terms there are.
    pub const COMBINE: Self = Self(|executor, region, combination, y| {
        let Combination { is_inverse, mut factor, weights, values } = combination;
        let terms = weights.into_iter().zip(values).filter_map(|(a, b)| a.zip(b));
        let terms: SmallVec<[_; 3]> = terms.collect();
        if let ([], Some(unused)) = (&terms[..], factor) {
            let [weights, values] = [[unused; 2]; 2];
            executor
                .sweep_over(region, Combined::<T, N, 0> { is_inverse, factor, weights, values, y });
        }
        for terms in terms.chunks(2) {
            let (first, last, factor) = (terms[0], terms[terms.len() - 1], factor.take());
            let (weights, values) = ([first.0, last.0], [first.1, last.1]);
            match terms.len() {
                2 => executor.sweep_over(
                    region,
                    Combined::<T, N, 2> { is_inverse, factor, weights, values, y },
                ),
                _ => executor.sweep_over(
                    region,
                    Combined::<T, N, 1> { is_inverse, factor, weights, values, y },
                ),
            };
        }
    });
}

kernel! {
    /// A [`Combination`] of so many `TERMS`.
    struct Combined<const TERMS> {
        constants { is_inverse: bool }
        reads { factor: Option<OnPoints>, weights: [OnPoints; 2], values: [OnPoints; 2] } within 0
        writes { y }
    }
    |_| {
        let mut rest = V::of(0.0);
        each_axis!(D in TERMS => rest = rest + weights[D][HERE] * values[D][HERE]);
        y = match factor {
            Some(factor) if is_inverse => (y - rest) / factor[HERE],
            Some(factor) => factor[HERE] * y + rest,
            None if is_inverse => y - rest,
            None => y + rest,
        }
    }
}
