//! A whole model with a pressure on grids with heights: against the box, and against the same
//! formulas in plain NumPy.

use std::f64::consts::PI;

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, largest};
use crate::research::{advanced, valley};

macro_rules! air {
    ($name:ident $(, $coordinates:ident)?) => {
        #[mpdata_model(dims(x, y, z), opts(nug, iga, fct), vip = v, prs_scheme = fft $(, coordinates = $coordinates)?)]
        struct $name {
            #[rhs(b * e_z - cross(0.5 * e_z, v) - 0.2 * z * v)]
            #[rhs(div(mixing * dz * strain(v)), scheme = euler_b)]
            v: Vector,
            #[rhs(-(1 + z / 4) * v.z - 0.2 * z * b)]
            #[rhs(nu * laplace(b), scheme = euler_b)]
            #[edge(z_min, flux = heating, scheme = euler_b)]
            b: Scalar,
            #[rhs(div(0.1 * z * d_z(dust) * e_z), scheme = backward)]
            #[drift(0.1 * z * e_x - 0.1 * e_z)]
            dust: Scalar,
            #[default(0.05)]
            heating: f64,
            #[default(0.0)]
            nu: f64,
            #[default(0.0)]
            mixing: f64,
        }
    };
}
air!(Boxed);
air!(Stretched, stretched);
air!(Hilly, terrain);

fn grid(across: [Axis; 2], top: Boundary) -> Grid<3> {
    Grid::new([across[0], across[1].step(1.5), Axis::new(7, Boundary::Rigid, top).step(0.5)])
}

fn hills([x, y, z]: [f64; 3]) -> f64 {
    z + 0.4
        * (1.0 - (PI * x / 4.0).cos())
        * (1.0 + 0.3 * (2.0 * PI * y / 9.0).sin())
        * (1.0 - z / 3.0)
}

fn uneven_levels() -> impl Iterator<Item = f64> {
    (0..7).map(|k| f64::from(k) / 2.0).map(|z| z * (1.0 + z) / 4.0)
}

/// The model at rest, with a density that falls with height.
macro_rules! at_rest {
    ($builder:expr) => {{
        let mut model = $builder.dt(0.25).prs_tol(1e-13).warnings(false).build().unwrap();
        model.dust.set(|[_, _, z]| (-z / 4.0).exp());
        let density = model.dust.view().to_owned();
        model.g_factor_mut().assign(&density);
        model
    }};
}

/// The model after six steps from rough fields. A uniform wind blows through any open sides.
macro_rules! stirred {
    ($builder:expr) => {{
        let mut model = at_rest!($builder);
        let ends = model.grid().axes().map(|axis| axis.boundaries()[1]);
        for e in 0..4 {
            for ((i, j, k), value) in model.advectee_mut(e).indexed_iter_mut() {
                let phase = 1.7 * i as f64 + 2.3 * (j * j) as f64 + 0.9 * (k * (e + 1)) as f64;
                *value = 0.1 * (phase + e as f64).sin();
            }
        }
        if ends[0] == Boundary::Open {
            model.v[0].set(|_| 0.2);
        }
        if ends[2] == Boundary::Open {
            model.v[2].set(|[x, _, _]| 0.1 * (PI * x / 4.0).sin());
        }
        model.advance(6).unwrap();
        model
    }};
}

const PERIODIC: [Axis; 2] = [Axis::periodic(8), Axis::periodic(6)];
const WALLS: [Axis; 2] = [Axis::rigid(8), Axis::rigid(6)];
const OPEN: [Axis; 2] = [Axis::open(9), Axis::periodic(6)];

#[test]
fn flat_terrain_and_even_levels_give_the_box() {
    let rigid = Boundary::Rigid;
    for (across, top) in
        [(PERIODIC, rigid), (WALLS, rigid), (OPEN, rigid), (PERIODIC, Boundary::Open)]
    {
        let boxed = stirred!(Boxed::builder(grid(across, top)).nu(0.05).mixing(0.1));
        // Their own step does not matter.
        let [x, y, z] = *grid(across, top).axes();
        let other = Grid::new([x, y, z.step(3.0).origin(6.0)]);
        let levels = (0..7).map(|k| f64::from(k) / 2.0);
        let even = stirred!(Stretched::builder(other).nu(0.05).mixing(0.1).levels(levels));
        let flat =
            stirred!(Hilly::builder(other).nu(0.05).mixing(0.1).heights(|at| at[2] / 6.0 - 1.0));
        for e in 0..5 {
            for found in [even.advectee(e), flat.advectee(e)] {
                let distance = distance(&found, &boxed.advectee(e));
                assert!(distance < 1e-11, "{distance:e} in equation {e} on {across:?}, {top:?}");
            }
        }
        assert_near(flat.integral(&flat.dust), boxed.integral(&boxed.dust), 1e-10);
    }
}

const POINTS: [[usize; 3]; 3] = [[2, 3, 4], [5, 1, 0], [0, 0, 1]];

#[track_caller]
fn assert_matches(model: &impl mpdata::Model<f64, 3>, expected: [[f64; 4]; 3]) {
    for (point, values) in POINTS.into_iter().zip(expected) {
        for (e, value) in values.into_iter().enumerate() {
            assert_near(model.advectee(e)[point], value, 1e-9);
        }
    }
}

#[test]
fn stretched_levels_give_the_plain_version_in_one_pass() {
    let builder = Stretched::builder(grid(PERIODIC, Boundary::Rigid)).levels(uneven_levels());
    let model = stirred!(builder.nu(0.02));
    assert_eq!(model.prs_iters(), 1);
    assert_matches(
        &model,
        [
            [0.0169722827, 0.0500690086, -0.0537391281, 0.0817256944],
            [-0.1213305257, 0.0558089077, 0.0, 0.4430444272],
            [0.0395360944, 0.0121183069, -0.0043395711, 0.1334508923],
        ],
    );
}

#[test]
fn terrain_gives_the_plain_version_between_any_sides() {
    let builder = |across| Hilly::builder(grid(across, Boundary::Rigid)).heights(hills);
    assert_matches(
        &stirred!(builder(PERIODIC).nu(0.05)),
        [
            [0.0194616308, 0.0331135058, -0.0397325726, 0.0622769061],
            [-0.0876886579, 0.0395385585, 0.0244323167, 0.2277874686],
            [0.0376780662, 0.0116020983, -0.017554343, 0.0708489716],
        ],
    );
    assert_matches(
        &stirred!(builder(WALLS)),
        [
            [-0.001187717, 0.0445093241, -0.0429562756, 0.0608502835],
            [-0.0973739174, 0.0410078308, 0.0269595162, 0.4072031974],
            [0.0, 0.0, -0.0194681964, 0.0809747533],
        ],
    );
    assert_matches(
        &stirred!(builder(OPEN)),
        [
            [0.2050144174, -0.0989054132, 0.0001525295, -0.0044070297],
            [0.2598620157, -0.2742792665, -0.0816949846, 0.565672532],
            [0.2, -0.126432357, 0.0163184878, -0.0008181505],
        ],
    );
}

#[mpdata_model(dims(x, z), coordinates = terrain, vip = v, prs_scheme = fft)]
struct Stratified {
    #[rhs(9.81 * tht / 300 * e_z)]
    v: Vector,
    /// Less the ambient one.
    #[rhs(-dot(v, grad(ambient)))]
    tht: Scalar,
    #[define(3e-3 * z + 1e-7 * z * z)]
    ambient: Derived,
    smoke: Scalar,
}

/// A hill of 2 km, with slopes above 1.
fn steep_hill() -> StratifiedBuilder {
    let grid =
        Grid::new([Axis::periodic(40).step(250.0).origin(-5e3), Axis::rigid(21).step(250.0)]);
    let height = |[x, z]: [f64; 2]| z + 2e3 * (-(x / 1e3).powi(2)).exp() * (1.0 - z / 5e3);
    Stratified::builder(grid).heights(height).dt(10).prs_tol(1e-12)
}

#[test]
fn a_stratified_fluid_stays_at_rest_over_a_steep_hill() {
    // In the second case, a pressure must bear the buoyancy.
    for (tht, allowed) in [(0.0, 0.0), (1.0, 1e-9)] {
        let mut model = steep_hill().build().unwrap();
        model.tht.set(|_| tht);
        model.advance(100).unwrap();
        assert_near(largest(model.v.iter().flat_map(|v| v.view().to_owned())), 0.0, allowed);
    }
}

#[test]
fn a_flow_over_a_steep_hill_follows_the_ground_and_keeps_constants_and_integrals() {
    let mut hurried = steep_hill().prs_max_iters(3).build().unwrap();
    hurried.v.set(|_| [3.0, 0.0]);
    assert_refused(hurried.advance(1), &["raise `prs_max_iters`", "smooth the terrain"]);

    let mut model = steep_hill().build().unwrap();
    model.v.set(|_| [3.0, 0.0]);
    model.smoke.set(|_| 2.0);
    model.advance(30).unwrap();
    assert_near(largest(&model.smoke.view() - 2.0), 0.0, 1e-10);

    model.smoke.set(|[_, z]| z);
    let (ground, total) = (model.smoke.view().column(0).to_vec(), model.integral(&model.smoke));
    model.advance(30).unwrap();
    assert_near(model.integral(&model.smoke) / total, 1.0, 1e-14);
    let [u, w] = [0, 1].map(|d| model.v[d].view()[[16, 0]]);
    assert!(w.abs() > 0.1);
    assert_near(w, u * (ground[17] - ground[15]) / 500.0, 1e-13);
}

#[test]
fn nothing_slips_on_a_ground_with_a_value() {
    let model = advanced(valley(|builder| builder), 5);
    for component in model.v.iter().map(|component| component.view()) {
        assert_eq!(largest(component.column(0).to_owned()), 0.0);
        assert!(largest(component.column(1).to_owned()) > 0.01);
    }
}

#[test]
fn a_flux_is_per_area_of_the_sloping_ground() {
    let tilted = |[x, y, z]: [f64; 3]| z + 0.3 * x + 0.4 * y;
    let mut model = at_rest!(Hilly::builder(grid(WALLS, Boundary::Rigid)).heights(tilted));
    model.g_factor_mut().fill(2.0);
    // The step is so short that the sponge and the flow have no time to act.
    model.set_dt(1e-8).and_then(|()| model.advance(1)).unwrap();
    let area = 7.0 * 7.5 * 1.25_f64.sqrt();
    assert_near(model.integral(&model.b) / (2.0 * 0.05 * area * 1e-8), 1.0, 1e-7);
}
