//! The pressure in any units and at any amplitude.

use std::f64::consts::{PI, TAU};

use mpdata::Real;
use mpdata::ndarray::{Array2, Dim, Dimension};
use mpdata::prelude::*;

use crate::common::{around, assert_near, assert_refused, distance, largest, noise};

const SLAB: [Axis; 2] = [Axis::periodic(32), Axis::rigid(33)];

/// The vertical Courant numbers of one rising blob, in the units of length, time and density given.
macro_rules! in_units {
    ($scheme:ident $(, $nug:ident)?) => {
        |[dx, dt, _density]: [f64; 3]| {
            #[mpdata_model(dims(x, z), opts(iga, fct $(, $nug)?), real = f32, vip = v, prs_scheme = $scheme)]
            struct Scaled {
                b: Scalar,
                #[rhs(b * e_z)]
                v: Vector,
            }
            let mut model = Scaled::builder(Grid::new(SLAB.map(|axis| axis.step(dx)))).dt(dt).build().unwrap();
            model.b.set(|[x, z]| 0.02 * dx / (dt * dt) * (-((x / dx - 16.0).hypot(z / dx - 10.0) / 5.0).powi(2)).exp());
            $(
                let _ = stringify!($nug);
                let density = |k: usize| (_density * (1.0 - k as f64 / 64.0)) as f32;
                model.g_factor_mut().indexed_iter_mut().for_each(|((_, k), g)| *g = density(k));
            )?
            model.advance(20).unwrap();
            model.v[1].view().mapv(|w| f64::from(w) * dt / dx)
        }
    };
}

#[test]
fn single_precision_gives_one_flow_in_any_units() {
    let runs: [fn([f64; 3]) -> Array2<f64>; 5] =
        [in_units!(cr), in_units!(mr), in_units!(fft), in_units!(cr, nug), in_units!(fft, nug)];
    for run in runs {
        let expected = run([1.0; 3]);
        assert!(largest(expected.clone()) > 0.1);
        for units in
            [[2e5, 3600.0, 1e3], [1e-5, 1e-6, 1e-3], [3e21, 3e13, 1e-24], [1e-22, 1e-12, 1e20]]
        {
            assert_near(distance(&run(units), &expected), 0.0, 1e-4);
        }
    }
}

/// w / amplitude of a standing internal wave after 50 steps, in a uniform `wind` and with a
/// `background` buoyancy that only the pressure feels.
macro_rules! wave {
    ($real:ident, $scheme:ident) => {
        |amplitude: f64, wind: f64, background: f64| {
            #[mpdata_model(dims(x, z), opts(iga), real = $real, vip = v, prs_scheme = $scheme)]
            struct Wave {
                #[rhs(-v.z, scheme = euler_b)]
                b: Scalar,
                #[rhs((b + background) * e_z)]
                v: Vector,
                background: $real,
            }
            let builder = Wave::builder(Grid::new(SLAB.map(|axis| axis.step(1.0 / 32.0))));
            let mut model = builder.dt(0.02).background(background as $real).build().unwrap();
            model.b.set(|[x, z]| amplitude * (TAU * x).cos() * (PI * z).sin());
            model.v.set(|_| [wind, 0.0]);
            model.advance(50).unwrap();
            model.v[1].view().mapv(|w| f64::from(w) / amplitude)
        }
    };
}

#[test]
fn a_wave_of_any_amplitude_feels_its_pressure() {
    let (direct, double, single) = (wave!(f64, fft), wave!(f64, cr), wave!(f32, cr));
    // Linear theory gives ω sin ωt, with ω² = k² / (k² + m²) = 0.8.
    let (expected, frequency) = (direct(1e-7, 0.0, 0.0), 0.8_f64.sqrt());
    assert_near(expected[[0, 16]], frequency * frequency.sin(), 0.01);
    for amplitude in [1e-5, 1e-7, 1e-12, 1e-25] {
        assert_near(distance(&double(amplitude, 0.0, 0.0), &expected), 0.0, 1e-3);
        assert_near(distance(&single(amplitude, 0.0, 0.0), &expected), 0.0, 1e-3);
    }
    for (wind, background) in [(0.5, 0.0), (0.0, 1.0)] {
        let [found, expected] =
            [double, direct].map(|run: fn(f64, f64, f64) -> _| run(1e-7, wind, background));
        assert_near(distance(&found, &expected), 0.0, 1e-3);
    }
}

#[mpdata_model(dims(x, z), opts(nug, iga, fct), vip = v, prs_scheme = fft)]
struct Anelastic {
    v: Vector,
}

#[test]
fn open_edges_must_balance_however_weak_the_flow() {
    let mut model =
        Anelastic::builder(Grid::new([Axis::open(8), Axis::rigid(5)])).dt(1).build().unwrap();
    model.g_factor_mut().fill(32.0);
    model.v[0].set(|[x, _]| 2_f64.powi(-40) * (1.0 + x / 7.0));
    assert_refused(model.advance(1), &[&format!("inflow is {:e}", 2_f64.powi(-33))]);
}

#[test]
fn the_advice_after_a_failed_solve_helps() {
    let run = |iterations, tolerance: f64| {
        let builder = Anelastic::builder(Grid::new(SLAB)).dt(0.1);
        let mut model = builder.prs_max_iters(iterations).prs_tol(tolerance).build().unwrap();
        model
            .g_factor_mut()
            .indexed_iter_mut()
            .for_each(|((i, k), g)| *g = 1.0 + noise(0, &[i as f64, k as f64]));
        model.v.set(|at| [noise(1, &at), 0.0]);
        model.advance(1).map_err(|error| error.to_string())
    };
    let message = run(3, 1e-7).unwrap_err();
    assert!(
        message.contains("raise `prs_max_iters` or `prs_tol`") && !message.contains("fft"),
        "{message}"
    );
    run(100, 1e-7).and(run(3, 1e-2)).unwrap();

    let message = run(1000, 1e-25).unwrap_err();
    assert!(
        message.contains("rounding, so raise `prs_tol`") && !message.contains("prs_max_iters"),
        "{message}"
    );
}

/// Σ w ψ², with a half on each wall of the axes from `first_walled` on.
fn squares<T: Real, const N: usize>(field: &Scalar<T, N>, first_walled: usize) -> f64
where
    Dim<[usize; N]>: Dimension,
{
    let mut squares = field.view().mapv(Into::<f64>::into).pow2();
    for axis in (first_walled..N).map(mpdata::ndarray::Axis) {
        for wall in [0, squares.len_of(axis) - 1] {
            squares.view_mut().into_dyn().index_axis_mut(axis, wall).mapv_inplace(|it| it / 2.0);
        }
    }
    squares.sum()
}

#[test]
fn faint_waves_of_stiff_terms_gain_no_energy_from_the_iteration() {
    #[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
    struct Tilted {
        #[rhs(-0.25 * v.z)]
        b: Scalar,
        #[rhs(b * e_z - cross([0, 1, 0.7], v))]
        v: Vector,
    }
    let walled = Axis::rigid(13).step(PI / 12.0);
    let mut model = Tilted::builder(Grid::new([around(8), walled, walled])).dt(10).build().unwrap();
    model.b.set(|[x, y, z]| 1e-12 * (x + y).cos() * z.sin());
    let energy =
        |it: &Tilted| 4.0 * squares(&it.b, 1) + it.v.iter().map(|v| squares(v, 1)).sum::<f64>();
    let start = energy(&model);
    model.advance(1000).unwrap();
    assert_near(energy(&model) / start, 1.0, 1e-3);
}

#[test]
fn nor_do_those_in_a_closed_basin_that_rotates() {
    macro_rules! gain {
        ($real:ident, $size:literal) => {{
            #[mpdata_model(dims(x, y), real = $real, vip = v, prs_scheme = fft)]
            struct Basin {
                #[rhs((1 + 0.2 * y) * [v.y, -v.x])]
                v: Vector,
            }
            let grid = Grid::new([Axis::rigid(17).step(PI / 16.0); 2]);
            let mut model = Basin::builder(grid).dt(10).build().unwrap();
            model.v.set(|[x, y]| [$size * x.sin() * y.cos(), -$size * x.cos() * y.sin()]);
            let energy = |it: &Basin| it.v.iter().map(|v| squares(v, 0)).sum::<f64>();
            let start = energy(&model);
            model.advance(1000).unwrap();
            energy(&model) / start
        }};
    }
    assert_near(gain!(f64, 1e-12), 1.0, 0.01);
    assert_near(gain!(f32, 1e-8), 1.0, 0.01);
}
