//! `exp`, `ln`, `sin`, `cos`, `tanh` and `powf` on vectors, within 2 ulp.
//!
//! Each reduces its argument and evaluates a polynomial. A lane that this does not cover, such as a
//! NaN or an overflow, gets the standard library's answer. So a result depends on its own argument
//! alone, and has the same bits on every vector width.

use std::f64::consts::{FRAC_2_PI, LOG2_E};

use num_traits::Float;

use super::coefficients::{Coefficients, DOUBLE, SINGLE};
use super::exponent::{near_one, nearest_exponent, two_to_the};
use super::lanes::Lanes;
use super::real::Real;

/// A power multiplies the error of its logarithm, which is small enough up to this exponent.
const MAX_POWER: f64 = 32.0;

/// eˣ
#[inline(always)]
pub fn exp<V: Lanes>(x: V) -> V {
    with_fma(
        #[inline(always)]
        move || {
            let Coefficients { max_exponent, underflow, .. } = coefficients::<V>();
            let (value, underflows) = (exp_of_sum(x, V::of(0.0)), x.lt(V::of(underflow)));
            let is_covered = V::or(underflows, x.abs().lt(V::of(max_exponent)));
            or_standard(is_covered, V::select(underflows, V::of(0.0), value), [x; 2], |x, _| {
                x.exp()
            })
        },
    )
}

/// The natural logarithm.
#[inline(always)]
pub fn ln<V: Lanes>(x: V) -> V {
    with_fma(
        #[inline(always)]
        move || {
            let (head, tail) = ln_as_sum(x);
            or_standard(is_positive_normal(x), head + tail, [x; 2], |x, _| x.ln())
        },
    )
}

/// xʸ
#[inline(always)]
pub fn powf<V: Lanes>(x: V, y: V) -> V {
    with_fma(
        #[inline(always)]
        move || {
            let (head, tail) = ln_as_sum(x);
            let product = y * head;
            let value = exp_of_sum(product, y.mul_add(tail, y.mul_add(head, -product)));
            let in_range = V::and(
                y.abs().le(V::of(MAX_POWER)),
                product.abs().lt(V::of(coefficients::<V>().max_exponent - 0.5)),
            );
            // A field is often 0 over much of the grid.
            let is_zero = V::and(x.eq(V::of(0.0)), V::not(x.is_sign_negative()));
            let vanishes = V::and(is_zero, V::of(0.0).lt(y));
            let is_covered = V::or(vanishes, V::and(is_positive_normal(x), in_range));
            or_standard(is_covered, V::select(vanishes, x, value), [x, y], Float::powf)
        },
    )
}

/// The sine.
#[inline(always)]
pub fn sin<V: Lanes>(x: V) -> V {
    with_fma(
        #[inline(always)]
        move || {
            let value = with_sign_of(x, turned_sine(x.abs(), 0.0));
            or_standard(is_moderate_angle(x), value, [x; 2], |x, _| x.sin())
        },
    )
}

/// The cosine.
#[inline(always)]
pub fn cos<V: Lanes>(x: V) -> V {
    with_fma(
        #[inline(always)]
        move || {
            or_standard(is_moderate_angle(x), turned_sine(x.abs(), 1.0), [x; 2], |x, _| x.cos())
        },
    )
}

/// The hyperbolic tangent.
#[inline(always)]
pub fn tanh<V: Lanes>(x: V) -> V {
    with_fma(
        #[inline(always)]
        move || {
            // From 20 on, it rounds to 1.
            let (size, one) = (V::of(20.0).min(x.abs()), V::of(1.0));
            let square = size * size;
            let small = (size * square).mul_add(polynomial(square, coefficients::<V>().tanh), size);
            let large = one - V::of(2.0) / (exp_of_sum(size + size, V::of(0.0)) + one);
            with_sign_of(x, V::select(V::of(0.625).le(size), large, small))
        },
    )
}

/// e^(`head` + `tail`) = 2ⁿ eʳ, for a small `tail` and a normal result.
#[inline(always)]
fn exp_of_sum<V: Lanes>(head: V, tail: V) -> V {
    let Coefficients { exp, ln_2, .. } = coefficients::<V>();
    let n = rounded_product(head + tail, LOG2_E);
    let r = n.mul_add(V::of(-ln_2[0]), head) + n.mul_add(V::of(-ln_2[1]), tail);
    (V::of(1.0) + (r * r).mul_add(polynomial(r, exp), r)) * n.map(two_to_the)
}

/// ln x as the sum of two numbers, which has some more digits than one. With x = 2ⁿ m, it is
/// n ln 2 + 2 atanh s, where s = (m − 1) / (m + 1).
#[inline(always)]
fn ln_as_sum<V: Lanes>(x: V) -> (V, V) {
    let Coefficients { atanh, ln_2, .. } = coefficients::<V>();
    let (n, m, one) = (x.map(nearest_exponent), x.map(near_one), V::of(1.0));
    let (excess, inverse) = (m - one, one / (m + one));
    let s = excess * inverse;
    let (twice, square) = (s + s, s * s);
    // What the rounding of s takes from 2 atanh s.
    let lost = (-s).mul_add(excess, excess - twice) * (inverse + inverse);
    let series = (s * square).mul_add(polynomial(square, atanh), lost.mul_add(square, lost));
    let head = n.mul_add(V::of(ln_2[0]), twice);
    let rounding = n.mul_add(V::of(ln_2[0]), -head) + twice;
    (head, n.mul_add(V::of(ln_2[1]), rounding) + series)
}

/// sin(x + `quarters` π/2), from the sine or cosine of r = x − n π/2.
#[inline(always)]
fn turned_sine<V: Lanes>(x: V, quarters: f64) -> V {
    let Coefficients { sin, cos, quarter_turn, .. } = coefficients::<V>();
    let n = rounded_product(x, FRAC_2_PI);
    let (rough, correction) = (n.mul_add(V::of(-quarter_turn[0]), x), n * quarter_turn[1]);
    let r = rough - correction;
    let tail = n.mul_add(V::of(-quarter_turn[2]), (rough - r) - correction);

    let square = r * r;
    let sine = r + (r * square).mul_add(polynomial(square, sin), tail);
    let sag = square.mul_add(polynomial(square, cos), V::of(-0.5));
    let cosine = V::of(1.0) + square.mul_add(sag, -r * tail);

    // n, less whole turns, is −1, 0, 1 or 2.
    let n = n + V::of(quarters);
    let quadrant = rounded_product(n - V::of(0.5), 0.25).mul_add(V::of(-4.0), n);
    let value = V::select(quadrant.abs().eq(V::of(1.0)), cosine, sine);
    V::select((quadrant - V::of(0.5)).abs().lt(V::of(1.0)), value, -value)
}

/// Σ cₖ xᵏ, as two sums in x² that do not wait for each other.
#[inline(always)]
fn polynomial<V: Lanes>(x: V, coefficients: &[f64]) -> V {
    let (square, len) = (x * x, coefficients.len());
    let mut sums = [V::of(0.0); 2];
    for k in (0..len).rev() {
        let term = V::of(coefficients[k]);
        sums[k % 2] = if k + 2 >= len { term } else { sums[k % 2].mul_add(square, term) };
    }
    sums[1].mul_add(x, sums[0])
}

/// The whole number nearest to `x` times `factor`. Adding a large number pushes the fraction out.
#[inline(always)]
fn rounded_product<V: Lanes>(x: V, factor: f64) -> V {
    let large = V::of(1.5 / V::Real::EPS);
    x.mul_add(V::of(factor), large) - large
}

#[inline(always)]
fn with_sign_of<V: Lanes>(x: V, value: V) -> V {
    V::select(x.is_sign_negative(), -value, value)
}

#[inline(always)]
fn is_positive_normal<V: Lanes>(x: V) -> V::Mask {
    V::and(V::of(V::Real::TINY).le(x), x.lt(V::of(f64::INFINITY)))
}

#[inline(always)]
fn is_moderate_angle<V: Lanes>(x: V) -> V::Mask {
    x.abs().lt(V::of(coefficients::<V>().max_angle))
}

#[inline(always)]
const fn coefficients<V: Lanes>() -> Coefficients {
    if size_of::<V::Real>() == size_of::<f64>() { DOUBLE } else { SINGLE }
}

/// `value` in the lanes that are covered, and the `standard` function of `x` and `y` in the others.
#[inline(always)]
fn or_standard<V: Lanes>(
    is_covered: V::Mask,
    value: V,
    [x, y]: [V; 2],
    standard: fn(V::Real, V::Real) -> V::Real,
) -> V {
    #[cold]
    #[inline(never)]
    fn apply<T: Copy>(standard: fn(T, T) -> T, xs: &mut [T], ys: &[T]) {
        xs.iter_mut().zip(ys).for_each(|(x, &y)| *x = standard(*x, y));
    }
    if !V::any(V::not(is_covered)) {
        return value;
    }
    let mut values = x.to_array();
    apply(standard, &mut values[..V::WIDTH], &y.to_array());
    V::select(is_covered, value, V::load(&values))
}

/// Runs `work` with the processor's fused multiply-add, if it has one. Code for single values is
/// compiled without it, and would call a function for each, which gives the same bits more slowly.
#[inline(always)]
fn with_fma<V: Lanes>(work: impl FnOnce() -> V) -> V {
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Some(instructions) = pulp::x86::V3::try_new() {
            return instructions.vectorize(work);
        }
        work()
    }
    if const { V::WIDTH == 1 } { apart(work) } else { work() }
}
