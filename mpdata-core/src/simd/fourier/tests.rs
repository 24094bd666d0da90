//! The transforms against the sums that define them.

use std::f64::consts::TAU;

use super::Across;
use crate::simd::{Real, Simd};

/// Σ x[k] (cos + sin)(2π m k / period), over the line and any mirror image.
fn assert_transforms<T: Real>(len: usize, period: usize) {
    let mut random = fastrand::Rng::with_seed(period as u64);
    let mut given = vec![Across::default(); len];
    given.iter_mut().for_each(|point| point.values_mut().fill_with(|| T::of(random.f64())));
    let mut narrowest = None;
    for simd in Simd::available() {
        let (transform, mut points) = (T::plan_fft(len, period, simd), given.clone());
        transform.apply(
            &mut points,
            Across::lines::<T>() / 2,
            &mut vec![Across::default(); transform.room()],
        );
        let bits = Vec::from_iter(points.iter().map(|point| point.0));
        assert!(*narrowest.get_or_insert(bits.clone()) == bits, "{len} of {period} on {simd:?}");
        for (mode, found) in points.iter().enumerate() {
            for (line, &found) in found.values::<T>().iter().enumerate() {
                let term = |k: usize| {
                    let angle = TAU * (mode * k % period) as f64 / period as f64;
                    let point = &given[if k < len { k } else { period - k }];
                    point.values::<T>()[line].into() * (angle.cos() + angle.sin())
                };
                let error = (found.into() - (0..period).map(term).sum::<f64>()).abs();
                assert!(error < 8.0 * T::EPS * period as f64, "{len} of {period} on {simd:?}");
            }
        }
    }
}

#[test]
fn lines_of_any_length_get_their_hartley_and_cosine_transforms_with_the_same_bits_on_any_vectors() {
    for len in (1..=32).chain([49, 64, 97, 106, 143, 210, 323, 509]) {
        for period in [len, (2 * len - 2).max(len)] {
            assert_transforms::<f64>(len, period);
            assert_transforms::<f32>(len, period);
        }
    }
}
