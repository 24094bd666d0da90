//! Forms that are stable at no step get a warning, and its remedy works.

use mpdata::prelude::*;

use super::{departure, ripple};
use crate::common::{assert_near, assert_warned, warnings_of};

/// The step by which a warning says that the result could be off.
fn step_of(warnings: &[String]) -> f64 {
    let (_, rest) = warnings[0].split_once("by step ").unwrap();
    rest.split(',').next().unwrap().parse().unwrap()
}

/// The speed of an inertial oscillation of f Δt = 0.02, after 1000 steps.
macro_rules! rotated {
    ($scheme:ident, $drag:literal) => {{
        #[mpdata_model(dims(x, y), rhs_scheme = $scheme)]
        struct Rotating {
            #[rhs(0.02 * [v.y, -v.x] - $drag * v)]
            v: Vector,
        }
        let mut model = Rotating::builder(Grid::new([Axis::periodic(4); 2])).dt(1).build().unwrap();
        model.v.set(|_| [1.0, 0.0]);
        model.advance(1000).unwrap();
        model.v[0].view()[[0, 0]].hypot(model.v[1].view()[[0, 0]])
    }};
}

#[test]
fn explicit_rotation_is_reported_when_it_has_gained_a_tenth() {
    let [explicit, cured, damped] = warnings_of([
        &|| assert_near(rotated!(euler_b, 0), 1.0004_f64.powi(500), 1e-9),
        &|| assert_near(rotated!(trapez, 0), 1.0, 1e-12),
        &|| assert!(rotated!(euler_b, 0.0003) < 1.0),
    ]);
    assert_warned(&explicit, &["0.02 * [v.y, -v.x]", "give it `scheme = trapez`"]);
    assert_near(step_of(&explicit), 2.0 * 1.1_f64.ln() / 1.0004_f64.ln(), 1.0);
    assert_eq!([cured, damped], [[""; 0]; 2]);
}

/// Makes a model, with ripples of 10⁻⁶ in the first field, and gives what they grow by in 2000 steps.
macro_rules! grown {
    ($arguments:tt { $($fields:tt)* }, $axes:expr, $dt:literal, $base:expr $(, $current:expr)?) => {{
        #[mpdata_model $arguments]
        struct Waves {
            $($fields)*
        }
        let (mut model, base) = (Waves::builder(Grid::new($axes)).dt($dt).build().unwrap(), $base);
        model.s.set(|at| base(at) + 1e-6 * ripple(0, &at));
        $(model.q.set(|_| $current);)?
        let outcome = model.advance(2000);
        let last = model.s.view().to_owned();
        model.s.set(base);
        model.s.view_mut().zip_mut_with(&last, |base, last| *base -= last);
        outcome.map_or(f64::INFINITY, |_| departure(&model.s, 0.0) / 0.5e-6)
    }};
}

/// Asserts that the `unstable` run grows and first gets this warning, and that the `cured` one does neither.
#[track_caller]
fn assert_cured(unstable: fn() -> f64, phrases: &[&str], cured: fn() -> f64) {
    let [before, after] =
        warnings_of([&|| assert!(unstable() > 5.0, "it grows only by {}", unstable()), &|| {
            assert!(cured() < 2.0, "it still grows by {}", cured())
        }]);
    assert_warned(&before[..before.len().min(1)], phrases);
    assert_eq!(after, [""; 0]);
}

const LINE: [Axis; 1] = [Axis::periodic(16)];
const SLICE: [Axis; 2] = [Axis::periodic(8), Axis::rigid(9)];

#[test]
fn waves_of_two_explicit_terms() {
    macro_rules! run {
        ($scheme:ident) => {
            || grown!((dims(x)) {
                #[rhs(-d_x(u), scheme = euler_b)] s: Scalar,
                #[rhs(-d_x(s), scheme = $scheme)] u: Scalar,
            }, LINE, 0.1, |_| 0.0)
        };
    }
    assert_cured(
        run!(euler_b),
        &["give the term `-d_x(s)` of `u` `scheme = backward`"],
        run!(backward),
    );
}

#[test]
fn explicit_buoyancy() {
    macro_rules! run {
        ($scheme:ident) => {
            || grown!((dims(x, z), vip = v, prs_scheme = fft, rhs_scheme = $scheme) {
                #[rhs(-v.z)] s: Scalar,
                #[rhs(s * e_z)] v: Vector,
            }, SLICE, 0.1, |_| 0.0)
        };
    }
    assert_cured(run!(euler_b), &["`-v.z`", "`s * e_z`", "`scheme = trapez`"], run!(trapez));
}

#[test]
fn a_stratification_that_is_part_of_the_field() {
    let whole = || {
        grown!((dims(x, z), vip = v, prs_scheme = fft) {
        s: Scalar,
        #[rhs((s - z) * e_z)] v: Vector,
    }, SLICE, 0.5, |[_, z]: [f64; 2]| z)
    };
    let departure = || {
        grown!((dims(x, z), vip = v, prs_scheme = fft) {
        #[rhs(-v.z * d_z(ambient))] s: Scalar,
        #[rhs(s * e_z)] v: Vector,
        #[define(z)] ambient: Derived,
    }, SLICE, 0.5, |_| 0.0)
    };
    assert_cured(whole, &["the stratification of `s`", "`-v.z * d_z(ambient)`"], departure);
}

#[test]
fn waves_of_a_velocity_that_is_extrapolated() {
    macro_rules! run {
        ($scheme:ident) => {
            || grown!((dims(x), opts(iga, fct, dfl), vip = q / s, vip_scheme = $scheme) {
                s: Scalar,
                #[rhs(-s * grad(s))] q: Vector,
            }, LINE, 0.4, |_| 1.0)
        };
    }
    assert_cured(run!(extrapolate), &["`vip_scheme = predictor`"], run!(predictor));
}

#[test]
fn waves_in_a_current_without_dfl() {
    macro_rules! run {
        ($options:tt) => {
            || grown!((dims(x), opts $options, vip = q / s, vip_scheme = predictor) {
                s: Scalar,
                #[rhs(-s * grad(s))] q: Vector,
            }, LINE, 0.5, |_| 1.0, [0.1])
        };
    }
    assert_cured(run!((iga, fct)), &["add `dfl`"], run!((iga, fct, dfl)));
}

#[test]
fn advection_by_a_centred_difference() {
    macro_rules! run {
        ($attribute:meta) => {
            || grown!((dims(x), rhs_scheme = euler_b) { #[$attribute] s: Scalar }, LINE, 0.1, |_| 0.0)
        };
    }
    let remedies = ["on the upwind side", "`drift`"];
    assert_cured(run!(rhs(-d_x(s))), &remedies, || run!(rhs(s[i - 1] - s))().max(run!(drift(1))()));
}
