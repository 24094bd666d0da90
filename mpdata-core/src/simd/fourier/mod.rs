//! The Hartley transform and the DCT-I, of as many real lines at once as two cache lines hold.
//!
//! Each is its own inverse up to a factor. Two real lines make one complex line, and the vectors run
//! across the lines, so a butterfly needs no shuffle. A general library would take one line at a time, and
//! `rustfft` would add a fifth to the time of a first build.

mod butterflies;
mod chirp;
#[cfg(test)]
mod tests;

use num_complex::Complex;

use super::{Lanes, Real, Simd, WithLanes};
use butterflies::Passes;
use chirp::Chirp;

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

/// A transform behind a pointer, so that a model's crate does not compile it again.
pub trait LineTransform: Send + Sync {
    /// The length of the `room` that it works in.
    fn room(&self) -> usize;

    /// Transforms the lines in the first `pairs` places of each half of the `points`.
    fn apply(&self, points: &mut [Across], pairs: usize, room: &mut [Across]);
}

/// How the complex lines are transformed.
enum Method<T> {
    Butterflies(Passes<T>),
    /// For a period with a large prime factor.
    Chirp(Chirp<T>),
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
            None => Method::Chirp(Chirp::new(period)),
        };
        Self { period, method, simd }
    }
}

impl<T: Real> LineTransform for Plan<T> {
    fn room(&self) -> usize {
        match &self.method {
            Method::Butterflies(_) => self.period,
            Method::Chirp(chirp) => chirp.room(),
        }
    }

    fn apply(&self, points: &mut [Across], pairs: usize, room: &mut [Across]) {
        let Self { period, simd, .. } = *self;
        match &self.method {
            Method::Butterflies(passes) => passes.apply(simd, points, &mut room[..period], pairs),
            Method::Chirp(chirp) => chirp.apply(simd, points, room, pairs),
        }
        if points.len() < period {
            // The spectrum of an even line is real.
            return points.copy_from_slice(&room[..points.len()]);
        }
        simd.run::<T>(Separate { spectrum: &room[..period], points, pairs });
    }
}

/// The point of a line of `len` that stands at place `k` of its `period`.
fn mirrored(k: usize, len: usize, period: usize) -> usize {
    if k < len { k } else { period - k }
}

/// Takes the Hartley transforms of two real lines from the `spectrum` of their complex one.
struct Separate<'a> {
    spectrum: &'a [Across],
    points: &'a mut [Across],
    pairs: usize,
}

impl<T: Real> WithLanes<T> for Separate<'_> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self { spectrum, points, pairs } = self;
        let period = spectrum.len();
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
