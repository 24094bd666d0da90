//! Waves under a pressure: their frequency, their energy, and runs of other codes.

use std::f64::consts::{PI, TAU};

use mpdata::Model;
use mpdata::prelude::*;

use crate::common::{assert_near, largest, noise};

/// Values of (u, v, w, θ) at some points.
type Table<const ROWS: usize> = [([usize; 3], [f64; 4]); ROWS];

/// Fills the four equations of a model on steps of (100, 80, 30) with rough values.
fn roughen(model: &mut impl Model<f64, 3>) {
    for e in 0..4 {
        for ((i, j, k), value) in model.advectee_mut(e).indexed_iter_mut() {
            let [i, j, k, e] = [i, j, k, e].map(|n| n as f64);
            *value = 0.3 * (1.7 * i + 2.3 * j * j + 0.9 * k * (e + 1.0) + e).sin();
        }
    }
}

fn grid([x, y, z]: [Axis; 3]) -> Grid<3> {
    Grid::new([x.step(100.0), y.step(80.0), z.step(30.0)])
}

#[track_caller]
fn assert_reaches<const ROWS: usize>(model: &mut impl Model<f64, 3>, table: Table<ROWS>) {
    model.advance(8).unwrap();
    for (at, values) in table {
        (0..4).for_each(|e| assert_near(model.advectee(e)[at], values[e], 1e-9));
    }
}

macro_rules! in_each_scheme {
    ($($scheme:ident)*) => {$(
        mod $scheme {
            use super::*;

            #[test]
            fn stratification_and_a_sponge_give_the_numbers_of_libmpdataxx() {
                #[mpdata_model(dims(x, y, z), vip = v, prs_scheme = $scheme)]
                struct Stratified {
                    #[rhs(tht / 30 * e_z - sponge * v)]
                    v: Vector,
                    #[rhs(-v.z * d_z(ambient) - sponge * tht + 1e-3 * exp(-z / 50))]
                    tht: Scalar,
                    #[define(300 + 3e-4 * z * z * (1 - z / 450))]
                    ambient: Derived,
                    #[define(2e-4 * max(z - 120, 0))]
                    sponge: Derived,
                }
                let grid = grid([Axis::periodic(6), Axis::periodic(5), Axis::rigid(9)]);
                let builder = Stratified::builder(grid).prs_tol(1e-13).prs_max_iters(100_000);
                let mut model = builder.dt(10).build().unwrap();
                roughen(&mut model);
                assert_reaches(&mut model, [
                    ([2, 3, 6], [-0.1577477401, -0.0675501347, -0.0139031727, 0.0524962937]),
                    ([4, 1, 0], [-0.2214472797, -0.4270532365, 0.0, -0.0120076558]),
                    ([0, 0, 1], [0.0864117495, -0.0523839345, 0.0329043970, 0.1359304969]),
                ]);
            }

            /// The values are from a plain NumPy statement of the formulas in `docs/numerics.md`.
            #[test]
            fn a_tilted_rotation_meets_walls_corners_and_open_edges() {
                #[mpdata_model(dims(x, y, z), opts(nug, iga, fct), vip = v, prs_scheme = $scheme)]
                struct Rotating {
                    #[rhs(cross(v, [0, 0.05, 0.1]) + tht / 30 * e_z - 2e-4 * x * v)]
                    v: Vector,
                    #[rhs(-0.1 * v.z)]
                    tht: Scalar,
                }
                let rotating = |x, y| {
                    let builder = Rotating::builder(grid([x, y, Axis::rigid(9)])).dt(10);
                    let mut model = builder.prs_tol(1e-13).prs_max_iters(100_000).build().unwrap();
                    model.tht.set(|[_, _, z]| (-z / 200.0).exp());
                    let density = model.tht.view().to_owned();
                    model.g_factor_mut().assign(&density);
                    roughen(&mut model);
                    model
                };
                assert_reaches(&mut rotating(Axis::rigid(7), Axis::rigid(6)), [
                    ([2, 3, 6], [-0.016222362, -0.0038310413, -0.0103318794, -0.2901667849]),
                    ([0, 1, 4], [0.0, 0.0826356485, 0.1078970377, -0.1897347807]),
                    ([6, 0, 0], [0.0, 0.0, 0.0, 0.1699026457]),
                    ([3, 5, 8], [0.036660191, 0.0, 0.0, 0.0304652313]),
                ]);
                let mut channel = rotating(Axis::open(7), Axis::periodic(6));
                for ((i, _, _), u) in channel.v[0].view_mut().indexed_iter_mut() {
                    *u = if i % 6 == 0 { 0.2 } else { *u };
                }
                assert_reaches(&mut channel, [
                    ([2, 3, 6], [0.2004797783, -0.4749545567, -0.0086270916, -0.1944293963]),
                    ([0, 1, 4], [0.2, -1.6956196527, 0.0476958262, -0.3992077537]),
                    ([6, 0, 0], [0.2, -0.1457539729, 0.0, 0.1189279467]),
                    ([3, 5, 8], [0.2143242995, -0.3651272592, 0.0, -0.0030544982]),
                ]);
            }
        }
    )*};
}
in_each_scheme!(fft cr mr);

#[test]
fn an_inertia_gravity_wave_has_its_discrete_frequency_and_keeps_its_energy() {
    #[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
    struct Wave {
        #[rhs(cross(v, 0.3 * e_z) + b * e_z)]
        v: Vector,
        #[rhs(-v.z)]
        b: Scalar,
        #[define(mean(dot(v, v) + b * b, [x, y, z]))]
        energy: Derived,
    }
    // N is 1, and the wave is too faint to move itself.
    let (amplitude, [k, l, m]) = (1e-12, [TAU / 8.0, TAU / 6.0, PI / 4.0]);
    let (across, up) = (k.sin().powi(2) + l.sin().powi(2), m.sin().powi(2));
    let frequency = ((across + 0.09 * up) / (across + up)).sqrt();
    let height = amplitude * across / (across + up) / frequency;
    for (dt, last) in
        [0.1, 3.0].into_iter().flat_map(|dt| [(dt, Axis::rigid(9)), (dt, Axis::periodic(8))])
    {
        let grid = Grid::new([Axis::periodic(8), Axis::periodic(6), last]);
        let mut model = Wave::builder(grid).dt(dt).build().unwrap();
        model.b.set(|[x, y, z]| amplitude * (k * x + l * y).cos() * (m * z).sin());
        let (energy, turn) =
            (model.evaluate("energy").unwrap(), 2.0 * (frequency * dt / 2.0).atan());
        for step in 1..=2000 {
            model.advance(1).unwrap();
            assert_near(model.v[2].view()[[0, 0, 2]] / height, (turn * step as f64).sin(), 1e-7);
            assert_eq!(model.prs_iters(), 1);
        }
        assert_near(largest(model.evaluate("energy").unwrap() / energy - 1.0), 0.0, 1e-7);
    }
}

#[test]
fn a_tilted_stratification_in_a_closed_box_gains_no_energy() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Tilted {
        #[rhs(b * [0.6, 0.8])]
        v: Vector,
        #[rhs(-dot(v, [0.6, 0.8]))]
        b: Scalar,
        #[define(mean(dot(v, v) + b * b, [x, z]))]
        energy: Derived,
    }
    let grid = Grid::new([Axis::rigid(33).step(1.0 / 32.0); 2]);
    let mut model = Tilted::builder(grid).dt(0.5).build().unwrap();
    model.b.set(|at| 2e-6 * (noise(1, &at) - 0.5));
    let start = model.evaluate("energy").unwrap()[[0, 0]];
    model.advance(300).unwrap();
    let gain = model.evaluate("energy").unwrap()[[0, 0]] / start;
    assert!((0.99..=1.0).contains(&gain), "{gain}");
}

/// The remedy that the compiler gives for two terms that need each other's derivatives.
#[test]
fn a_wave_does_not_grow_if_euler_b_is_paired_with_backward() {
    #[mpdata_model(dims(x))]
    struct Sound {
        #[rhs(-d_x(u), scheme = euler_b)]
        p: Scalar,
        #[rhs(-d_x(p), scheme = backward)]
        u: Scalar,
    }
    let mut model = Sound::builder(Grid::new([Axis::periodic(16)])).dt(0.5).build().unwrap();
    model.p.set(|[x]| (TAU * x / 8.0).cos());
    let turn = 2.0 * (0.25 * (TAU / 8.0).sin()).asin();
    model.advance(5000).unwrap();
    assert_near(model.p.view()[0], (4999.5 * turn).cos() / (turn / 2.0).cos(), 1e-9);
}
