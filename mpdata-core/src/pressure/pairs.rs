//! Packs the real lines of an array two to a complex line, for the transforms.

use ndarray::{ArrayViewMut2, Axis};
use rustfft::num_complex::Complex;

use crate::simd::Real;

/// Lines per batch: a few cache lines of neighbouring columns.
const BATCH: usize = 16;

/// One worker's batch of line pairs.
pub(super) struct Buffers<T> {
    pairs: Vec<Complex<T>>,
    scratch: Vec<Complex<T>>,
}

/// Work on a batch of pairs, given the number of its first line.
pub(super) type Visit<'a, T> = dyn Fn(&mut [Complex<T>], &mut [Complex<T>], usize) + Sync + 'a;

fn rows<'a, T>(plane: &'a mut ArrayViewMut2<'_, T>) -> impl Iterator<Item = &'a mut [T]> {
    plane.outer_iter_mut().map(|row| row.into_slice().expect("rows are contiguous"))
}

impl<T: Real> Buffers<T> {
    /// For lines up to this `period`, whose transforms need this much `scratch`.
    pub fn new(period: usize, scratch: usize) -> Self {
        let zeros = |len| vec![Complex::from(T::zero()); len];
        Self { pairs: zeros(period * BATCH / 2), scratch: zeros(scratch) }
    }

    /// Lends the rows of `plane` to `visit`, two to a complex line.
    pub fn visit_rows(&mut self, mut plane: ArrayViewMut2<'_, T>, period: usize, visit: &Visit<T>) {
        let (mut rows, pair) = (rows(&mut plane), &mut self.pairs[..period]);
        while let Some(a) = rows.next() {
            match rows.next() {
                Some(b) => {
                    pair.iter_mut()
                        .zip(a.iter().zip(&*b))
                        .for_each(|(z, (&a, &b))| *z = Complex::new(a, b));
                    visit(pair, &mut self.scratch, 0);
                    pair.iter()
                        .zip(a.iter_mut().zip(b))
                        .for_each(|(z, (a, b))| (*a, *b) = (z.re, z.im));
                }
                None => {
                    pair.iter_mut().zip(&*a).for_each(|(z, &a)| *z = Complex::from(a));
                    visit(pair, &mut self.scratch, 0);
                    pair.iter().zip(a).for_each(|(z, a)| *a = z.re);
                }
            }
        }
    }

    /// Lends the columns of `plane` to `visit`, two to a complex line and a batch at a time.
    pub fn visit_columns(
        &mut self,
        mut plane: ArrayViewMut2<'_, T>,
        period: usize,
        visit: &Visit<T>,
    ) {
        for (batch, mut columns) in plane.axis_chunks_iter_mut(Axis(1), BATCH).enumerate() {
            let pairs = &mut self.pairs[..columns.ncols().div_ceil(2) * period];
            for (i, row) in rows(&mut columns).enumerate() {
                let (twos, odd) = row.as_chunks::<2>();
                for (n, &[a, b]) in twos.iter().enumerate() {
                    pairs[n * period + i] = Complex::new(a, b);
                }
                if let [a] = *odd {
                    pairs[twos.len() * period + i] = Complex::from(a);
                }
            }
            visit(pairs, &mut self.scratch, batch * BATCH);
            for (i, row) in rows(&mut columns).enumerate() {
                let (twos, odd) = row.as_chunks_mut::<2>();
                for (n, two) in twos.iter_mut().enumerate() {
                    *two = [pairs[n * period + i].re, pairs[n * period + i].im];
                }
                if let [a] = odd {
                    *a = pairs[twos.len() * period + i].re;
                }
            }
        }
    }
}
