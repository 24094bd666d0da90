//! `vip_scheme = predictor`, and what is said of a run that blows up without it or in dry cells.

use std::f64::consts::TAU;

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, bits, largest};

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct Pond {
    h: Scalar,
    #[rhs("-g h ∇h")]
    q: Vector,
    #[define("mean(q·q / h + g (h − mean(h, [x, y]))², [x, y])")]
    energy: Derived,
    #[default(9.81)]
    g: f64,
}

/// By what factor the energy of the tutorial's pond changes up to `time`.
macro_rules! gain {
    ($model:ident, $steps:ident($length:expr), $time:expr) => {{
        let builder = $model::builder(Grid::new([Axis::rigid(41); 2])).$steps($length);
        let mut pond = builder.build().unwrap();
        pond.h.set(|[x, y]| 1.0 + 0.1 * (-((x - 20.0).hypot(y - 20.0) / 3.0).powi(2)).exp());
        let start = pond.evaluate("energy").unwrap()[[0, 0]];
        pond.advance_to($time).unwrap();
        pond.evaluate("energy").unwrap()[[0, 0]] / start
    }};
}

#[test]
fn the_waves_of_a_pond_do_not_grow() {
    assert_near(gain!(Pond, dt(0.1), 300), 0.98, 0.005);
    assert_near(gain!(Pond, dt(0.4), 1200), 0.86, 0.005);
    let adaptive = gain!(Pond, adaptive(Adaptive::courant(0.004).max_dt(0.4)), 300);
    assert!((0.9..1.0).contains(&adaptive), "{adaptive}");
}

#[test]
fn extrapolation_makes_them_grow() {
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = extrapolate)]
    struct Extrapolated {
        h: Scalar,
        #[rhs("-9.81 h ∇h")]
        q: Vector,
        #[define("mean(q·q / h + 9.81 (h − mean(h, [x, y]))², [x, y])")]
        energy: Derived,
    }
    assert_near(gain!(Extrapolated, dt(0.1), 300), 125.0, 1.0);
}

/// The values are from a plain NumPy statement of the formulas in `docs/numerics.md`.
#[test]
fn a_rough_flow_follows_the_formulas_as_a_vector_and_as_scalars() {
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = [qx, qy] / h, vip_scheme = predictor)]
    struct Scalars {
        h: Scalar,
        #[rhs(-2 * h * d_x(h))]
        qx: Scalar,
        #[rhs(-2 * h * d_y(h))]
        qy: Scalar,
    }
    fn run(mut model: impl mpdata::Model<f64, 2>) -> Vec<u64> {
        for e in 0..3 {
            for ((i, j), value) in model.advectee_mut(e).indexed_iter_mut() {
                let phase = 1.7 * i as f64 + 2.3 * (j * j) as f64 + e as f64;
                *value = f64::from(e == 0) + 0.3 * phase.sin();
            }
        }
        model.advance(8).unwrap();
        for (at, values) in [
            ([2, 3], [0.866591907737, -0.1197915963, 0.058046424094]),
            ([0, 1], [1.484283286697, 0.0, -0.38988109872]),
            ([7, 6], [0.985107354717, -0.08134477779, 0.299253307681]),
        ] {
            (0..3).for_each(|e| assert_near(model.advectee(e)[at], values[e], 1e-11));
        }
        bits(&model, Pond::ADVECTEES)
    }
    let grid = Grid::new([Axis::rigid(9), Axis::periodic(7).step(0.8)]);
    let vector = run(Pond::builder(grid).g(2.0).dt(0.1).build().unwrap());
    assert!(vector == run(Scalars::builder(grid).dt(0.1).build().unwrap()));
}

/// Starts from `$start`, which gives the fields at x, and takes a step that is short on a finer
/// grid. The advector is then the velocity at mid-step, whose trend at x must be `$trend`.
macro_rules! assert_trend {
    (($($arguments:tt)*) $fields:tt, $start:expr, $velocity:expr, $trend:expr) => {{
        #[mpdata_model(dims(x), vip_scheme = predictor, $($arguments)*)]
        struct Line $fields
        let (dx, dt) = (TAU / 4000.0, 2e-4);
        let mut model = Line::builder(Grid::new([Axis::periodic(4000).step(dx)])).dt(dt).build().unwrap();
        let start: fn(&mut Line) = $start;
        start(&mut model);
        model.advance(1).unwrap();
        let mean = |f: &dyn Fn(f64) -> f64, i: usize| (f(i as f64 * dx) + f((i + 1) as f64 * dx)) / 2.0;
        let errors = model.advector(0).into_iter().enumerate().map(|(i, c)| {
            (c * dx / dt - mean(&$velocity, i)) / (dt / 2.0) - mean(&$trend, i)
        });
        assert_near(largest(errors), 0.0, 0.01);
    }};
}

#[test]
fn every_form_of_vip_gets_the_trend_that_its_equations_give() {
    // ∂u/∂t + ∂(u²)/∂x = R, with a term of each scheme.
    assert_trend!(
        (opts(iga, dfl), vip = u) {
            #[rhs(-u)]
            #[rhs(2, scheme = euler_a)]
            #[rhs(cos(x), scheme = euler_b)]
            #[rhs(div(1e-4 * d_x(u) * e_x), scheme = backward)]
            #[rhs(-0.5 * u, scheme = backward)]
            u: Scalar,
        },
        |model| model.u.set(|[x]| x.sin()),
        |x: f64| x.sin(),
        |x: f64| -(2.0 * x).sin() - 1.5 * x.sin() + 2.0 + x.cos()
    );
    // With q = sin x, a given depth H has ∂u/∂t = −∂(q²/H)/∂x / H.
    assert_trend!(
        (opts(iga, dfl), vip = q / depth) { q: Vector, depth: Aux },
        |model| {
            model.q.set(|[x]| [x.sin()]);
            model.depth.set(|[x]| 2.0 + x.cos());
        },
        |x: f64| x.sin() / (2.0 + x.cos()),
        |x: f64| -((2.0 * x).sin() + x.sin().powi(3) / (2.0 + x.cos())) / (2.0 + x.cos()).powi(2)
    );
    // Rain dilutes the momentum, which also drifts.
    assert_trend!(
        (opts(iga, dfl), vip = q / h) {
            #[rhs(3)]
            h: Scalar,
            #[drift(0.5)]
            q: Scalar,
        },
        |model| {
            model.q.set(|[x]| 2.0 * x.sin());
            model.h.set(|_| 2.0);
        },
        |x: f64| x.sin(),
        |x: f64| -(x.sin() + 0.5) * x.cos() - 1.5 * x.sin()
    );
    // The advector holds G u, and G = 2 + cos x leaves a uniform q/h as it is.
    assert_trend!(
        (opts(nug, iga, dfl), vip = q / h) {
            h: Scalar,
            #[rhs(h)]
            q: Scalar,
        },
        |model| {
            model.h.set(|[x]| 2.0 + x.cos());
            model.q.set(|[x]| (2.0 + x.cos()) * x.sin());
            let g = model.h.view().to_owned();
            model.g_factor_mut().assign(&g);
        },
        |x: f64| (2.0 + x.cos()) * x.sin(),
        |x: f64| (2.0 + x.cos()) * (1.0 - x.sin() * x.cos())
    );
}

#[mpdata_model(dims(x), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct River {
    h: Scalar,
    #[rhs(1 - friction * q, scheme = backward)]
    #[edge(x_min, value = if t > 0 { t } else { 0.5 })]
    q: Scalar,
    friction: f64,
}

fn river(friction: f64) -> River {
    let builder = River::builder(Grid::new([Axis::open(12)])).friction(friction);
    let mut model = builder.dt(0.5).build().unwrap();
    model.h.set(|_| 1.0);
    model.q.set(|_| 0.5);
    model.advance(1).unwrap();
    model
}

#[test]
fn a_stiff_friction_is_predicted_to_reach_its_balance_and_no_further() {
    assert_near(river(1000.0).advector(0)[8], 0.5 / 1000.0, 1e-15);
}

#[test]
fn an_edge_has_its_value_of_the_middle_of_the_step() {
    // The friction keeps 0.5 inside. The second point takes an eighth of the edge's difference.
    let (edge, second) = (0.25, 0.5 - 0.125 * 0.25);
    assert_near(river(2.0).advector(0)[0], 0.5 * (edge + second) / 2.0, 1e-15);
}

/// The `shoreline` example, with another `$argument` in place of its bed.
macro_rules! sloshing {
    ($($argument:tt)*) => {{
        #[mpdata_model(dims(x), opts(iga, fct, dfl), vip = q / h, $($argument)*)]
        struct Basin {
            h: Scalar,
            #[rhs(-9.81 * h * (d_x(h) + x))]
            q: Scalar,
        }
        |dt: f64, is_adaptive: bool, vip_eps: f64, flood: f64| {
            let grid = Grid::new([Axis::rigid(401).step(0.01).origin(-2.0)]);
            let builder = Basin::builder(grid).dt(dt).vip_eps(vip_eps).warnings(false);
            let steps = Adaptive::courant(0.5).max_dt(dt).min_dt(1e-6);
            let mut model = if is_adaptive { builder.adaptive(steps) } else { builder }.build()?;
            model.h.set(|[x]| (flood + (1.0 - (x - 0.5).powi(2)) / 2.0).max(0.0));
            model.advance_to(6)
        }
    }};
}

#[test]
fn a_blow_up_in_nearly_dry_cells_names_the_bed_that_cures_it() {
    type Run = fn(f64, bool, f64, f64) -> mpdata::Result<Outcome>;
    let cured: Run = sloshing!(bed = x * x / 2);
    for run in [sloshing!(vip_scheme = predictor), sloshing!(vip_scheme = extrapolate)] as [Run; 2]
    {
        for (dt, is_adaptive) in [(1e-3, false), (1e-4, false), (1e-3, true)] {
            let message = run(dt, is_adaptive, f64::EPSILON, 0.0).unwrap_err().to_string();
            assert!(message.contains("nearly dry") && !message.contains("reduce"), "{message}");
            assert!(message.contains("`bed = b`") && !message.contains("vip_eps"), "{message}");
            cured(dt, is_adaptive, f64::EPSILON, 0.0).unwrap();
        }
        // A step that is too long for the waves is not blamed on the shore.
        let message = run(0.012, false, 1e-4, 0.0).unwrap_err().to_string();
        assert!(message.contains("reduce `dt`") && !message.contains("`bed"), "{message}");
    }
}

#[test]
fn a_blow_up_of_extrapolated_waves_names_the_predictor_that_cures_it() {
    assert_refused(
        sloshing!(vip_scheme = extrapolate)(1e-3, false, 0.0, 3.3),
        &["`vip_scheme = predictor`"],
    );
    let cured: mpdata::Result<_> = sloshing!(vip_scheme = predictor)(1e-3, false, 0.0, 3.3);
    cured.unwrap();
}
