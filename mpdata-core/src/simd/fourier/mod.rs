//! The Hartley transform and the DCT-I, of as many real lines at once as two cache lines hold.
//!
//! Each is its own inverse up to a factor. Two real lines make one complex line, and the vectors run
//! across the lines, so a butterfly needs no shuffle.

mod butterflies;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use super::{Lanes, Real, Simd, WithLanes};
use butterflies::Passes;

/// One point of each line of a batch. Its first half are real parts, and the second imaginary.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Across([u64; 16]);

impl Across {
    /// The most lines in a batch.
    pub const fn lines<T>() -> usize {
        size_of::<Self>() / size_of::<T>()
    }

    #[inline(always)]
    pub fn values<T: Real>(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn values_mut<T: Real>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }

    #[inline(always)]
    fn halves<T: Real>(&self) -> (&[T], &[T]) {
        self.values().split_at(Self::lines::<T>() / 2)
    }

    #[inline(always)]
    pub fn halves_mut<T: Real>(&mut self) -> (&mut [T], &mut [T]) {
        self.values_mut().split_at_mut(Self::lines::<T>() / 2)
    }

    #[inline(always)]
    fn load<V: Lanes>(&self, lane: usize) -> Complex<V> {
        let (re, im) = self.halves();
        Complex::new(V::load(&re[lane..]), V::load(&im[lane..]))
    }

    #[inline(always)]
    fn store<V: Lanes>(&mut self, lane: usize, value: Complex<V>) {
        let (re, im) = self.halves_mut();
        value.re.store(&mut re[lane..]);
        value.im.store(&mut im[lane..]);
    }
}

/// The room that a transform works in. It must be as large as [`LineTransform::room`] says.
pub struct Room<T> {
    spectrum: Vec<Across>,
    line: Vec<Complex<T>>,
}

impl<T: Real> Room<T> {
    pub fn new([spectrum, line]: [usize; 2]) -> Self {
        Self {
            spectrum: vec![Across::default(); spectrum],
            line: vec![Complex::from(T::zero()); line],
        }
    }
}

/// A transform behind a pointer, so that a model's crate does not compile it again.
pub trait LineTransform<T>: Send + Sync {
    /// The lengths for [`Room::new`].
    fn room(&self) -> [usize; 2];

    /// Transforms the lines in the first `pairs` places of each half of the `points`.
    fn apply(&self, points: &mut [Across], pairs: usize, room: &mut Room<T>);
}

/// How the complex lines are transformed.
enum Method<T> {
    Butterflies(Passes<T>),
    /// For a period with a large prime factor.
    LineByLine(Arc<dyn Fft<T>>),
}

pub(super) struct Plan<T> {
    period: usize,
    method: Method<T>,
    simd: Simd,
}

impl<T: Real> Plan<T> {
    /// The Hartley transform if `len` is the `period`. Shorter lines go on with their mirror image,
    /// which gives the DCT-I.
    pub fn new(len: usize, period: usize, simd: Simd) -> Self {
        let method = match Passes::new(len, period) {
            Some(passes) => Method::Butterflies(passes),
            None => Method::LineByLine(FftPlanner::new().plan_fft_forward(period)),
        };
        Self { period, method, simd }
    }
}

impl<T: Real> LineTransform<T> for Plan<T> {
    fn room(&self) -> [usize; 2] {
        match &self.method {
            Method::Butterflies(_) => [self.period, 0],
            Method::LineByLine(fft) => [self.period, self.period + fft.get_inplace_scratch_len()],
        }
    }

    fn apply(&self, points: &mut [Across], pairs: usize, room: &mut Room<T>) {
        let spectrum = &mut room.spectrum[..self.period];
        if let Method::LineByLine(fft) = &self.method {
            let (line, scratch) = room.line.split_at_mut(self.period);
            for lane in 0..pairs {
                for (k, value) in line.iter_mut().enumerate() {
                    let (re, im) = points[mirrored(k, points.len(), self.period)].halves();
                    *value = Complex::new(re[lane], im[lane]);
                }
                fft.process_with_scratch(line, scratch);
                for (mode, value) in spectrum.iter_mut().zip(&*line) {
                    let (re, im) = mode.halves_mut();
                    (re[lane], im[lane]) = (value.re, value.im);
                }
            }
        }
        self.simd.run(Batch { method: &self.method, points, spectrum, pairs });
    }
}

/// The point of a line of `len` that stands at place `k` of its `period`.
fn mirrored(k: usize, len: usize, period: usize) -> usize {
    if k < len { k } else { period - k }
}

/// The part of a transform that runs on vectors.
struct Batch<'a, T> {
    method: &'a Method<T>,
    points: &'a mut [Across],
    spectrum: &'a mut [Across],
    pairs: usize,
}

impl<T: Real> WithLanes<T> for Batch<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self { method, points, spectrum, pairs } = self;
        if let Method::Butterflies(passes) = method {
            passes.run::<V>(points, spectrum, pairs);
        }
        let period = spectrum.len();
        if points.len() < period {
            // The spectrum of an even line is real.
            points.copy_from_slice(&spectrum[..points.len()]);
            return 0.0;
        }
        points[0] = spectrum[0];
        for mode in 1..=period / 2 {
            // Between them, modes m and −m tell the two real lines apart.
            for lane in butterflies::lanes::<V>(pairs) {
                let (a, b) = (spectrum[mode].load::<V>(lane), spectrum[period - mode].load(lane));
                let cosine = Complex::new((a.re + b.re) * 0.5, (a.im + b.im) * 0.5);
                let sine = Complex::new((a.re - b.re) * 0.5, (a.im - b.im) * 0.5);
                let [minus, plus] = butterflies::less_and_plus_i(cosine, sine);
                points[mode].store(lane, plus);
                points[period - mode].store(lane, minus);
            }
        }
        0.0
    }
}
