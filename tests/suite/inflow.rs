//! Flows with a pressure that enter through open edges, over thousands of steps.

use mpdata::prelude::*;

use crate::common::{distance, largest};

#[test]
fn a_bump_leaves_an_oblique_inflow_that_changes_in_time() {
    #[mpdata_model(dims(x, y), vip = v, prs_scheme = fft)]
    struct Nested {
        #[edge(x, inflow = (1 + s * t) * [10, north])]
        #[edge(y, inflow = (1 + s * t) * [10, north])]
        v: Vector,
        s: f64,
        north: f64,
    }
    for (s, north) in [(0.0, 10.0), (0.0, 5.0), (-2e-6, 10.0), (2e-6, -8.0)] {
        let builder = Nested::builder(Grid::new([Axis::open(33).step(1e3); 2])).warnings(false);
        let mut model = builder.s(s).north(north).dt(30).build().unwrap();
        let bump = |x: f64, y: f64| 1e-3 * (-((x - 16e3).hypot(y - 16e3) / 3e3).powi(2)).exp();
        model.v.set(|[x, y]| [10.0 + bump(x, y), north]);
        model.advance(2000).unwrap();
        for (component, wind) in model.v.iter().zip([10.0, north]) {
            let left = largest(&component.view() - (1.0 + s * 60e3) * wind);
            assert!(left < 1e-12, "{left} is left with {s} and {north}");
        }
    }
}

#[test]
fn a_steady_inflow_stays_steady_with_shear_rotation_and_buoyancy() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Channel {
        #[rhs(f * [v.z, -v.x] + buoyancy * e_z)]
        #[edge(x, inflow = (1 - shear + shear * ln(1 + 100 * z) / ln(101)) * e_x)]
        v: Vector,
        shear: f64,
        f: f64,
        buoyancy: f64,
    }
    for [shear, f, buoyancy] in [[1.0, 0.0, 0.0], [0.0, 0.5, 0.0], [1.0, 0.0, 2.0]] {
        let grid = Grid::new([Axis::open(64), Axis::rigid(17)].map(|axis| axis.step(0.0625)));
        let builder = Channel::builder(grid).shear(shear).f(f).buoyancy(buoyancy).prs_tol(1e-13);
        let mut model = builder.dt(0.05).build().unwrap();
        model.v.set(|[_, z]| [1.0 - shear + shear * (100.0 * z).ln_1p() / 101_f64.ln(), 0.0]);
        let start = model.v[0].view().to_owned();
        for steps in [1, 1399] {
            model.advance(steps).unwrap();
            let error = distance(&model.v[0].view(), &start);
            assert!(error < 1e-11, "{error} with {shear}, {f} and {buoyancy}");
        }
    }
}
