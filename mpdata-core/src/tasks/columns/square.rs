//! Small square matrices of vectors: one matrix for each column of a batch.
#![allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]

use std::ops::{Add, Mul, Sub};

use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub(super) struct Square<V, const M: usize>(pub [[V; M]; M]);

/// One value for each of `M` fields.
#[derive(Clone, Copy)]
pub(super) struct Values<V, const M: usize>(pub [V; M]);

impl<V: Lanes, const M: usize> Values<V, M> {
    #[inline(always)]
    pub fn all(value: f64) -> Self {
        Self([V::of(value); M])
    }

    #[inline(always)]
    pub fn on_diagonal(self) -> Square<V, M> {
        let mut matrix = Square([[V::of(0.0); M]; M]);
        for m in 0..M {
            matrix.0[m][m] = self.0[m];
        }
        matrix
    }
}

impl<V: Lanes, const M: usize> Square<V, M> {
    /// The inverse, by elimination without pivoting, and the lanes in which every pivot was positive.
    #[inline(always)]
    pub fn inverse(mut self) -> (Self, V::Mask) {
        let (a, zero) = (&mut self.0, V::of(0.0));
        let mut is_sound = zero.eq(zero);
        for pivot in 0..M {
            is_sound = V::and(is_sound, zero.lt(a[pivot][pivot]));
            let scale = V::of(1.0) / std::mem::replace(&mut a[pivot][pivot], V::of(1.0));
            for column in 0..M {
                a[pivot][column] = a[pivot][column] * scale;
            }
            for row in 0..M {
                if row != pivot {
                    let factor = std::mem::replace(&mut a[row][pivot], zero);
                    for column in 0..M {
                        a[row][column] = a[row][column] - factor * a[pivot][column];
                    }
                }
            }
        }
        (self, is_sound)
    }
}

macro_rules! entry_by_entry {
    ($trait:ident, $method:ident) => {
        impl<V: Lanes, const M: usize> $trait for Values<V, M> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for m in 0..M {
                    self.0[m] = $trait::$method(self.0[m], other.0[m]);
                }
                self
            }
        }

        impl<V: Lanes, const M: usize> $trait for Square<V, M> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for m in 0..M {
                    self.0[m] = $trait::$method(Values(self.0[m]), Values(other.0[m])).0;
                }
                self
            }
        }
    };
}

entry_by_entry!(Add, add);
entry_by_entry!(Sub, sub);

impl<V: Lanes, const M: usize> Mul<Values<V, M>> for Square<V, M> {
    type Output = Values<V, M>;
    #[inline(always)]
    fn mul(self, x: Values<V, M>) -> Values<V, M> {
        let mut product = x;
        for row in 0..M {
            product.0[row] = self.0[row][0] * x.0[0];
            for column in 1..M {
                product.0[row] = product.0[row] + self.0[row][column] * x.0[column];
            }
        }
        product
    }
}

impl<V: Lanes, const M: usize> Mul for Square<V, M> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mut product = self;
        for row in 0..M {
            for column in 0..M {
                let entry = &mut product.0[row][column];
                *entry = self.0[row][0] * other.0[0][column];
                for m in 1..M {
                    *entry = *entry + self.0[row][m] * other.0[m][column];
                }
            }
        }
        product
    }
}
