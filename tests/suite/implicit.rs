//! The solves that the macro derives for `trapez`, against closed forms.

use mpdata::Simd;
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, bits, finely_cut, noise, simd_and_threads};

const LINE: Grid<1> = Grid::new([Axis::periodic(11)]);

#[test]
fn a_chain_is_evaluated_in_order_of_dependence() {
    #[mpdata_model(dims(x))]
    struct Fall {
        #[rhs(speed)]
        distance: Scalar,
        #[rhs(10)]
        speed: Scalar,
    }
    let mut model = Fall::builder(LINE).dt(0.5).build().unwrap();
    model.advance_to(3).unwrap();
    assert_eq!(model.distance.view()[4], 45.0);
}

#[test]
fn stiff_relaxation_has_the_amplification_of_the_trapezoidal_rule() {
    #[mpdata_model(dims(x))]
    struct Relaxation {
        #[rhs(rate * (x - psi))]
        psi: Scalar,
        rate: f64,
    }
    for rate in [0.1, 1000.0] {
        let mut model = Relaxation::builder(LINE).dt(1).rate(rate).build().unwrap();
        model.advance(7).unwrap();
        assert_near(model.psi.view()[3], 3.0 - 3.0 * ((2.0 - rate) / (2.0 + rate)).powi(7), 1e-12);
    }
}

#[test]
fn coriolis_turns_a_vector_without_changing_its_length() {
    #[mpdata_model(dims(x, y, z))]
    struct Inertial {
        #[rhs(cross(v, f * e_z))]
        v: Vector,
        f: f64,
    }
    for f in [0.3, 1000.0] {
        let mut model =
            Inertial::builder(Grid::new([Axis::periodic(2); 3])).dt(1).f(f).build().unwrap();
        model.v.set(|_| [1.0, 0.0, 0.5]);
        model.advance(9).unwrap();
        let angle = 9.0 * 2.0 * (f / 2.0).atan();
        for (component, expected) in model.v.iter().zip([angle.cos(), -angle.sin(), 0.5]) {
            assert_near(component.view()[[1, 0, 1]], expected, 1e-12);
        }
    }
}

#[test]
fn a_zero_on_the_diagonal_is_pivoted_away() {
    #[mpdata_model(dims(x))]
    struct Pivot {
        #[rhs(2 * a + 2 * b)]
        a: Scalar,
        #[rhs(2 * a)]
        b: Scalar,
    }
    let mut model = Pivot::builder(LINE).dt(1).build().unwrap();
    model.a.set(|_| 1.0);
    model.advance(1).unwrap();
    // a = 2 + a + b and b = 1 + a.
    assert_eq!([model.a.view()[0], model.b.view()[0]], [-3.0, -2.0]);
}

#[test]
fn newton_finds_the_root_of_quadratic_decay_even_when_stiff() {
    #[mpdata_model(dims(x))]
    struct Decay {
        #[rhs(k * (x - psi * psi))]
        psi: Scalar,
        k: f64,
    }
    for k in [0.2, 1000.0] {
        let mut model = Decay::builder(LINE).dt(1).k(k).build().unwrap();
        model.advance(1).unwrap();
        for (x, &psi) in model.psi.view().indexed_iter() {
            assert_near(psi, ((1.0 + 2.0 * k * k * x as f64).sqrt() - 1.0) / k, 1e-12);
        }
    }
}

#[mpdata_model(dims(x, y))]
struct Drag {
    #[rhs(-sqrt(dot(v, v)) * v)]
    v: Vector,
}

#[test]
fn quadratic_drag_slows_a_vector_and_leaves_rest_alone() {
    let mut model = Drag::builder(Grid::new([Axis::periodic(2); 2])).dt(0.2).build().unwrap();
    model.v.set(|[x, _]| [3.0 * x, 4.0 * x]);
    model.advance(1).unwrap();
    // The speed solves s = 5 − 0.1 (25 + s²).
    assert_near(model.v[1].view()[[1, 0]], 0.8 * (2_f64.sqrt() - 1.0) / 0.2, 1e-13);
    assert_eq!(model.v[1].view()[[0, 0]], 0.0);
}

/// Newton's method also converges with a slope that is a little off. The macro's own tests check
/// each derivative against finite differences.
#[test]
fn newton_solves_a_stiff_term_of_every_function() {
    #[mpdata_model(dims(x))]
    struct Everything {
        #[rhs(-300 * (exp(p) + ln(2 + p) + sin(p) / 2 + cos(p) / 4 + tanh(p) + powf(2 + p, 1.5) + max(p, 2 * p) + p * abs(p) - 1 / (3 + p) - 4.5))]
        p: Scalar,
    }
    let rate = |p: f64| {
        let smooth = p.exp()
            + (2.0 + p).ln()
            + p.sin() / 2.0
            + p.cos() / 4.0
            + p.tanh()
            + (2.0 + p).powf(1.5);
        -300.0 * (smooth + p.max(2.0 * p) + p * p.abs() - 1.0 / (3.0 + p) - 4.5)
    };
    let mut model = Everything::builder(LINE).dt(0.1).build().unwrap();
    model.advance(1).unwrap();
    let p = model.p.view()[0];
    assert_near(p, 0.05 * (rate(0.0) + rate(p)), 1e-12);
}

#[test]
fn newton_gives_the_same_bits_on_any_threads_and_vectors() {
    let run = |(simd, threads)| {
        let builder =
            finely_cut(Drag::builder(Grid::new([Axis::rigid(7), Axis::open(21)])), threads);
        let mut model = builder.dt(0.1).simd(simd).build().unwrap();
        model.v.set(|at| [noise(1, &at).powi(8) * 9.0, noise(2, &at)]);
        model.advance(3).unwrap();
        bits(&model, Drag::ADVECTEES)
    };
    assert!(
        simd_and_threads(&[1, 2, 3, 4])
            .into_iter()
            .all(|choice| run(choice) == run((Simd::Portable, 1)))
    );
}

#[test]
fn a_solve_without_a_solution_names_the_point_and_changes_nothing() {
    #[mpdata_model(dims(x))]
    struct Runaway {
        #[rhs(psi * psi)]
        psi: Scalar,
        #[rhs(k * phi)]
        phi: Scalar,
        #[default(0)]
        k: f64,
    }
    let mut model = Runaway::builder(LINE).dt(1).build().unwrap();
    model.psi.view_mut()[6] = 3.0;
    assert_refused(model.advance(1), &["`psi`", "[6]", "Newton", "euler_b"]);
    assert_eq!((model.psi.view()[6], model.timestep()), (3.0, 0));

    model.psi.set(|_| 0.0);
    model.phi.set(|_| 1.0);
    model.k = 2.0;
    assert_refused(model.advance(1), &["`phi`", "singular"]);
}

/// The root of `residual` between 0 and `high`, where it rises, by bisection.
fn root_below(high: f64, residual: impl Fn(f64) -> f64) -> f64 {
    let halved = |(low, high): (f64, f64), _| match (low + high) / 2.0 {
        middle if residual(middle) < 0.0 => (middle, high),
        middle => (low, middle),
    };
    (0..1100).fold((0.0, high), halved).0
}

#[test]
fn newton_finds_the_root_that_grows_out_of_the_old_value() {
    #[mpdata_model(dims(x), rhs_scheme = backward)]
    struct Uptake {
        #[rhs(-0.1 * monod / (0.01 + monod))]
        monod: Scalar,
        #[rhs(-0.1 * hill**2 / (1e-6 + hill**2))]
        hill: Scalar,
        #[rhs(-0.1 * (shifted - 5) / (shifted - 4.99))]
        shifted: Scalar,
        #[rhs(1.5 * logistic * (1 - logistic))]
        logistic: Scalar,
    }
    let mut model = Uptake::builder(LINE).dt(1).warnings(false).build().unwrap();
    model.monod.set(|[x]| 1.0 + x / 97.0);
    model.hill.set(|[x]| 1.0 + x / 97.0);
    model.shifted.set(|[x]| 6.0 + x / 97.0);
    model.logistic.set(|[x]| 0.1_f64.powf(x / 2.0));
    let rates: [fn(f64) -> f64; 4] = [
        |m| -0.1 * m / (0.01 + m),
        |m| -0.1 * m * m / (1e-6 + m * m),
        |m| -0.1 * m / (0.01 + m),
        |m| 1.5 * m * (1.0 - m),
    ];
    for _ in 0..40 {
        let old = [0, 1, 2, 3].map(|n| model.advectee(n).to_owned());
        model.advance(1).unwrap();
        for (n, base) in [0.0, 0.0, 5.0, 0.0].into_iter().enumerate() {
            for (&new, &old) in model.advectee(n).iter().zip(&old[n]) {
                let root = root_below(2.0, |m| m - rates[n](m) - (old - base));
                assert_near(new, base + root, 1e-12 * (base + root));
            }
        }
    }
}

#[test]
fn a_slow_relaxation_in_single_precision_stays_at_its_goal() {
    #[mpdata_model(dims(x), real = f32)]
    struct Nudged {
        #[rhs(-1e-5 * (1 + x) * (a - 300 - x))]
        a: Scalar,
    }
    let mut model = Nudged::builder(LINE).dt(1).build().unwrap();
    model.a.set(|[x]| 300.0 + x);
    let start = model.a.view().to_owned();
    model.advance(86_400).unwrap();
    assert_eq!(model.a.view(), start);
}

#[test]
fn a_species_that_is_all_but_absent_settles_beside_plentiful_ones() {
    #[mpdata_model(dims(x), velocity = 3, rhs_scheme = backward)]
    struct Smog {
        #[rhs("−8e-3 no2 + (4e-4 o3 + 0.2 ro2 + 0.2 ho2) no − 0.3 oh no2")]
        no2: Scalar,
        #[rhs("8e-3 no2 − (4e-4 o3 + 0.2 ro2 + 0.2 ho2) no + 0.05 exp(−((x − 2000) / 500)²)")]
        no: Scalar,
        #[rhs("8e-3 no2 − 4e-4 o3 no − 2e-6 o3")]
        o3: Scalar,
        #[rhs("4e-6 o3 − 0.2 voc oh + 0.2 ho2 no − 0.3 oh no2")]
        oh: Scalar,
        #[rhs("−0.2 voc oh")]
        voc: Scalar,
        #[rhs("0.2 voc oh − 0.2 ro2 no")]
        ro2: Scalar,
        #[rhs("0.2 (ro2 − ho2) no")]
        ho2: Scalar,
        #[rhs("0.3 oh no2")]
        hno3: Scalar,
    }
    let grid = Grid::new([Axis::periodic(400).step(250.0)]);
    let mut smog = Smog::builder(grid).dt(30).build().unwrap();
    smog.o3.set(|_| 30.0);
    smog.voc.set(|_| 20.0);
    smog.advance(720).unwrap();
    // No reaction changes the nitrogen, so it is what the source has given.
    let nitrogen: f64 = [&smog.no, &smog.no2, &smog.hno3].map(|it| smog.integral(it)).iter().sum();
    assert_near(nitrogen / (smog.time() * 0.05 * 500.0 * std::f64::consts::PI.sqrt()), 1.0, 1e-6);
}
