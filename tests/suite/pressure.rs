//! The projection, in every scheme.

use std::f64::consts::TAU;

use mpdata::ndarray::{ArrayD, Dimension, IxDyn};
use mpdata::prelude::*;
use mpdata::{Builder, Simd};

use crate::common::{
    assert_near, assert_refused, bits, distance, finely_cut, largest, noise, simd_and_threads,
};
use crate::plain::wraps;

/// max |∇·(G v)|, centred inside and one-sided on the edges.
pub fn divergence(axes: &[Axis], flux: &[ArrayD<f64>]) -> f64 {
    let slope = |at: &IxDyn, d: usize| {
        let (n, i) = (crate::plain::distinct(&axes[d]), at[d]);
        let ends = if wraps(&axes[d]) {
            [(i + n - 1) % n, (i + 1) % n]
        } else {
            [i.max(1) - 1, (i + 1).min(n - 1)]
        };
        let [below, above] = ends.map(|i| {
            let mut at = at.clone();
            at[d] = i;
            flux[d][at]
        });
        (above - below)
            / axes[d].spacing()
            / if wraps(&axes[d]) { 2.0 } else { (ends[1] - ends[0]) as f64 }
    };
    largest(flux[0].indexed_iter().map(|(at, _)| (0..at.ndim()).map(|d| slope(&at, d)).sum()))
}

/// A rough value that vanishes on open edges and repeats on cyclic axes.
pub fn rough<const N: usize>(axes: [Axis; N], seed: u64, at: [f64; N]) -> f64 {
    let index: [f64; N] = std::array::from_fn(|d| {
        (at[d] / axes[d].spacing()).round() % crate::plain::distinct(&axes[d]) as f64
    });
    let on_open = |d: usize| {
        [0, axes[d].points() - 1]
            .into_iter()
            .zip(axes[d].boundaries())
            .any(|end| end == (index[d] as usize, Boundary::Open))
    };
    if (0..N).any(on_open) { 0.0 } else { noise(seed, &index) - 0.5 }
}

const MIXED: Axis = Axis::new(10, Boundary::Open, Boundary::Rigid).step(0.8);
const PLANES: [[Axis; 2]; 6] = [
    [Axis::periodic(13), Axis::periodic(37).step(0.7)],
    [Axis::cyclic(9).step(1.3), Axis::rigid(18)],
    [Axis::rigid(12), Axis::periodic(16)],
    [Axis::open(11), MIXED],
    [Axis::periodic(1), Axis::rigid(4)],
    [Axis::periodic(2), Axis::periodic(3)],
];
pub const BOXES: [[Axis; 3]; 2] = [
    [Axis::periodic(7), Axis::cyclic(7).step(1.2), Axis::rigid(9)],
    [MIXED, Axis::rigid(5), Axis::periodic(11)],
];

/// Runs a rough flow for a few steps. Gives Δt max |∇·(G v)|, the velocity and the bits.
macro_rules! stirred {
    ($scheme:ident, $real:ident, ($($axis:ident),*) $(, $nug:ident)?) => {
        |axes: [Axis; _], tolerance: f64, threads: usize, simd: Simd| {
            #[mpdata_model(dims($($axis),*), opts(iga, fct $(, $nug)?), real = $real, vip = v, prs_scheme = $scheme)]
            struct Stirred {
                v: Vector,
            }
            let builder = finely_cut(Stirred::builder(Grid::new(axes)), threads).simd(simd);
            let mut model = builder.dt(0.2).prs_tol(tolerance).prs_max_iters(100_000).build().unwrap();
            $(
                let _ = stringify!($nug);
                model.v[0].set(|at| 1.0 + rough(axes, 9, at));
                let g = model.v[0].view().to_owned();
                model.g_factor_mut().assign(&g);
            )?
            model.v.set(|at| std::array::from_fn(|d| rough(axes, d as u64, at)));
            model.advance(1).and_then(|_| model.advance(2)).unwrap();
            let flux: Vec<_> = model.v.iter().map(|v| (&v.view() * &model.g_factor()).mapv(f64::from).into_dyn()).collect();
            (0.2 * divergence(&axes, &flux), flux, bits(&model, Stirred::ADVECTEES))
        }
    };
}

type Stirred<const N: usize> = fn([Axis; N], f64, usize, Simd) -> (f64, Vec<ArrayD<f64>>, Vec<u64>);

/// The first scheme is `fft`, whose bits depend on the vector width.
fn assert_projects<const N: usize>(grids: &[[Axis; N]], schemes: &[Stirred<N>], tolerance: f64) {
    for &axes in grids {
        let (_, direct, _) = schemes[0](axes, tolerance, 1, Simd::Portable);
        for (nth, scheme) in schemes.iter().enumerate() {
            let (divergence, flux, bits) = scheme(axes, tolerance, 1, Simd::Portable);
            assert!(divergence < 2.0 * tolerance, "scheme {nth} leaves {divergence:e} on {axes:?}");
            (0..N)
                .for_each(|d| assert_near(distance(&flux[d], &direct[d]), 0.0, 300.0 * tolerance));
            for (simd, threads) in simd_and_threads(&[2, 3, 16]) {
                let expected =
                    if nth == 0 { scheme(axes, tolerance, 1, simd).2 } else { bits.clone() };
                assert!(
                    scheme(axes, tolerance, threads, simd).2 == expected,
                    "scheme {nth}, {simd:?}, {threads} threads, {axes:?}"
                );
            }
        }
    }
}

#[test]
fn every_scheme_removes_the_divergence_on_any_edges() {
    assert_projects(
        &PLANES,
        &[stirred!(fft, f64, (x, z)), stirred!(cr, f64, (x, z)), stirred!(mr, f64, (x, z))],
        1e-10,
    );
    assert_projects(
        &BOXES,
        &[
            stirred!(fft, f64, (x, y, z)),
            stirred!(cr, f64, (x, y, z)),
            stirred!(mr, f64, (x, y, z)),
        ],
        1e-10,
    );
}

#[test]
fn anelastic_flow_has_no_divergence_of_g_v() {
    assert_projects(
        &PLANES,
        &[stirred!(fft, f64, (x, z), nug), stirred!(cr, f64, (x, z), nug)],
        1e-10,
    );
    assert_projects(
        &BOXES,
        &[stirred!(fft, f64, (x, y, z), nug), stirred!(cr, f64, (x, y, z), nug)],
        1e-10,
    );
}

#[test]
fn single_precision_reaches_its_default_tolerance() {
    assert_projects(
        &PLANES,
        &[stirred!(fft, f32, (x, z)), stirred!(cr, f32, (x, z)), stirred!(mr, f32, (x, z))],
        1e-5,
    );
    assert_projects(&BOXES, &[stirred!(fft, f32, (x, y, z)), stirred!(cr, f32, (x, y, z))], 1e-5);
}

#[test]
fn a_taylor_green_vortex_converges_to_its_exact_decay_and_pressure() {
    #[mpdata_model(dims(x, y), opts(iga), vip = v, prs_scheme = fft)]
    struct Vortex {
        #[rhs(0.01 * laplace(v), scheme = euler_b)]
        v: Vector,
    }
    let [coarse, fine] = [32, 64].map(|n| {
        let axis = Axis::periodic(n).step(TAU / n as f64);
        let mut model = Vortex::builder(Grid::new([axis; 2])).dt(1.0 / n as f64).build().unwrap();
        model.v.set(|[x, y]| [x.sin() * y.cos(), -x.cos() * y.sin()]);
        model.advance_to(2).unwrap();
        let (decay, at) = ((-0.04_f64).exp(), |i| axis.coordinate(i));
        let u = largest(
            model.v[0]
                .view()
                .indexed_iter()
                .map(|((i, j), u)| u - decay * at(i).sin() * at(j).cos()),
        );
        let exact = |i, j| decay * decay * ((2.0 * at(i)).cos() + (2.0 * at(j)).cos()) / 4.0;
        [u, largest(model.pressure().indexed_iter().map(|((i, j), p)| p - exact(i, j)))]
    });
    assert!(fine[0] < 1e-3 && fine[1] < 1e-2, "{fine:?}");
    assert!(coarse[0] / fine[0] > 3.5 && coarse[1] / fine[1] > 3.5, "{coarse:?} to {fine:?}");
}

macro_rules! in_each_scheme {
    ($($scheme:ident)*) => {$(
        mod $scheme {
            use super::*;

            #[mpdata_model(dims(x, z), vip = v, prs_scheme = $scheme)]
            pub struct Fluid {
                pub v: Vector,
            }

            fn fluid(axes: [Axis; 2]) -> Fluid {
                Fluid::builder(Grid::new(axes)).dt(0.25).build().unwrap()
            }

            #[test]
            fn rest_takes_no_iterations() {
                let mut model = fluid([Axis::rigid(8), Axis::periodic(8)]);
                model.advance(3).unwrap();
                assert_eq!((model.prs_iters(), largest(model.pressure().to_owned())), (0, 0.0));
            }

            #[test]
            fn a_uniform_flow_through_open_edges_stays_uniform() {
                let mut model = fluid([Axis::open(12), Axis::open(9).step(2.0)]);
                model.v.set(|_| [1.0, -0.7]);
                model.advance(30).unwrap();
                assert_near(largest(&model.v[0].view() - 1.0) + largest(&model.v[1].view() + 0.7), 0.0, 1e-12);
            }

            #[test]
            fn open_edges_hold_their_profile_while_the_inside_adjusts() {
                let axes = [Axis::open(17), Axis::rigid(9)];
                let mut model = fluid(axes);
                model.v[0].set(|[x, z]| if x == 0.0 { z / 8.0 } else { 0.5 });
                model.advance(10).unwrap();
                assert_eq!([0, 16].map(|i| model.v[0].view()[[i, 2]]), [0.25, 0.5]);
                assert_near(divergence(&axes, &[0, 1].map(|d| model.advectee(d).to_owned().into_dyn())), 0.0, 1e-6);
            }

            #[test]
            fn a_velocity_set_between_steps_is_projected_again() {
                let mut model = fluid([Axis::periodic(8); 2]);
                model.advance(2).unwrap();
                model.v.set(|[x, _]| [0.5 + (TAU * x / 8.0).sin(), 0.0]);
                model.advance(1).unwrap();
                assert_near(largest(&model.advector(0) - 0.125), 0.0, 1e-6);
            }

            #[test]
            fn unbalanced_and_polar_edges_are_refused() {
                let mut model = fluid([Axis::open(8), Axis::rigid(5)]);
                model.v[0].set(|[x, _]| 1.0 + x / 7.0);
                assert_refused(model.advance(1), &["inflow is 4e0", "outflow 8e0"]);
                assert_eq!((model.prs_iters(), model.v[0].view()[[7, 0]]), (0, 2.0));
                let globe = Grid::new([Axis::periodic(8), Axis::polar(4)]);
                assert_refused(Fluid::builder(globe).dt(1).build(), &["polar", "rigid"]);
            }
        }
    )*};
}
in_each_scheme!(fft cr mr);

#[test]
fn no_convergence_gives_the_residual_and_leaves_the_model_readable() {
    let axes = [Axis::rigid(20); 2];
    let mut model = cr::Fluid::builder(Grid::new(axes)).dt(0.1).prs_max_iters(3).build().unwrap();
    model.v.set(|at| [rough(axes, 0, at), 0.0]);
    let before = bits(&model, cr::Fluid::ADVECTEES);
    assert_refused(model.advance(1), &["3 iterations", "residual is", "`prs_max_iters`"]);
    assert!(
        bits(&model, cr::Fluid::ADVECTEES) == before
            && model.pressure().iter().all(|p| p.is_finite())
    );
}

#[test]
fn cr_takes_fewer_iterations_than_mr_and_fft_one() {
    fn configured<B: Builder>(builder: B) -> B {
        builder.dt(0.1).prs_tol(1e-9)
    }
    macro_rules! iterations {
        ($scheme:ident) => {{
            let mut model = configured($scheme::Fluid::builder(Grid::new([Axis::rigid(20); 2])))
                .build()
                .unwrap();
            model.v.set(|at| [noise(0, &at), 0.0]);
            model.advance(2).unwrap();
            model.prs_iters()
        }};
    }
    assert_eq!(iterations!(fft), 1);
    assert!((2..iterations!(mr) / 2).contains(&iterations!(cr)));
}
