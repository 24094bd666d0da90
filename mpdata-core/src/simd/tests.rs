//! The elementary functions against the standard library's, on each set of instructions.

use super::{Lanes, MAX_LANES, Real, Simd, WithLanes, elementary};

#[derive(Clone, Copy, Debug)]
enum Function {
    Exp,
    Ln,
    Sin,
    Cos,
    Tanh,
    Powf,
}
use Function::{Cos, Exp, Ln, Powf, Sin, Tanh};

impl Function {
    fn standard<T: Real>(self, x: T, y: T) -> T {
        match self {
            Exp => x.exp(),
            Ln => x.ln(),
            Sin => x.sin(),
            Cos => x.cos(),
            Tanh => x.tanh(),
            Powf => x.powf(y),
        }
    }

    /// Its values at the `arguments`, which every set of instructions must give alike.
    fn values<T: Real>(self, arguments: &[[T; 2]]) -> Vec<f64> {
        let on = |simd: Simd| {
            let column = |nth: usize| {
                let values = arguments.iter().map(|pair| pair[nth]);
                Vec::from_iter(values.chain([T::one(); MAX_LANES]))
            };
            let mut x = column(0);
            simd.run(Apply { function: self, x: &mut x, y: &column(1) });
            Vec::from_iter(x[..arguments.len()].iter().map(|&value| value.into()))
        };
        let portable = on(Simd::Portable);
        for simd in Simd::available() {
            let is_alike = on(simd).iter().zip(&portable).all(|(&a, &b)| is_same(a, b));
            assert!(is_alike, "{self:?} differs on {simd:?}");
        }
        portable
    }
}

fn is_same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

struct Apply<'a, T> {
    function: Function,
    x: &'a mut [T],
    y: &'a [T],
}

impl<T: Real> WithLanes<T> for Apply<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        for (values, y) in self.x.chunks_exact_mut(V::WIDTH).zip(self.y.chunks(V::WIDTH)) {
            let x = V::load(values);
            let value = match self.function {
                Exp => elementary::exp(x),
                Ln => elementary::ln(x),
                Sin => elementary::sin(x),
                Cos => elementary::cos(x),
                Tanh => elementary::tanh(x),
                Powf => elementary::powf(x, V::load(y)),
            };
            value.store(values);
        }
        0.0
    }
}

/// Arguments of all sizes and both signs, and many where the errors are largest.
fn arguments<T: Real>() -> Vec<[T; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut within = |size: f64| size * (2.0 * random.f64() - 1.0);
    let mut all = Vec::new();
    for n in 0..40_000 {
        let exponents = T::TINY.log2().abs() + 20.0;
        all.extend([
            [within(2.0), within(33.0)],
            [within(40.0), within(4.0)],
            [within(-1.1 * T::TINY.ln()), within(33.0)],
            [within(1.0) * within(exponents).exp2(), within(2.0)],
            [within(1.0) * within(21.0).exp2(), within(40.0).round()],
            [1.0 + within(1.0) * within(25.0).exp2() * 2e-8, within(1e4)],
            [f64::from(n) * std::f64::consts::FRAC_PI_2, 0.5],
        ]);
    }
    all.into_iter().map(|pair| pair.map(T::of)).collect()
}

/// The largest difference from the standard function in `f64`, in units of the last place of `T`.
fn worst_error<T: Real>(function: Function) -> f64 {
    let arguments = arguments::<T>();
    let errors = function.values(&arguments).into_iter().zip(arguments).map(|(value, [x, y])| {
        let exact = function.standard::<f64>(x.into(), y.into());
        let place = super::power_of_two(exact.abs().max(T::TINY)) * T::EPS;
        if is_same(value, T::of(exact).into()) { 0.0 } else { (value - exact).abs() / place }
    });
    errors.fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { error.max(worst) })
}

#[test]
fn each_function_is_within_two_units_of_the_last_place() {
    for function in [Exp, Ln, Sin, Cos, Tanh, Powf] {
        let errors = [worst_error::<f64>(function), worst_error::<f32>(function)];
        assert!(errors.iter().all(|&error| error <= 2.0), "{function:?}: {errors:?}");
    }
}

#[test]
fn zeros_infinities_and_nan_give_the_standard_answers() {
    fn check<T: Real>() {
        let special = [T::zero(), T::infinity(), T::nan()].map(|x| [x, -x]).concat();
        let others = [1.0, -1.0, 0.5, -0.5, 2.0, 3.0, -3.0, 1e30].map(T::of);
        let mut pairs = Vec::new();
        for &x in &special {
            pairs.extend(special.iter().chain(&others).map(|&y| [x, y]));
        }
        let swapped = Vec::from_iter(pairs.iter().map(|&[x, y]| [y, x]));
        let cases = [Exp, Ln, Sin, Cos, Tanh, Powf].map(|function| (function, &pairs));
        for (function, pairs) in cases.into_iter().chain([(Powf, &swapped)]) {
            for (value, &[x, y]) in function.values(pairs).into_iter().zip(pairs) {
                let standard = function.standard(x, y).into();
                assert!(is_same(value, standard), "{function:?}({x:?}, {y:?}) is {value}");
            }
        }
    }
    check::<f64>();
    check::<f32>();
}
