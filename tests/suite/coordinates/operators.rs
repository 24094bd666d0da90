//! The operators on grids with heights, against closed forms.

use mpdata::ndarray::s;
use mpdata::prelude::*;

use super::{assert_second_order, ground, over_hill, sampled, upright};
use crate::common::{around, assert_near, distance, largest};

macro_rules! operators {
    ($name:ident, $coordinates:ident) => {
        #[mpdata_model(dims(x, y, z), coordinates = $coordinates)]
        struct $name {
            s: Scalar,
            v: Vector,
            probe: Aux,
            #[define(grad(s))]
            gradient: Derived,
            #[define(laplace(s))]
            laplacian: Derived,
            #[define(div((2 + z) * grad(s)))]
            diffusion: Derived,
            #[define(d_x(d_z(s)))]
            mixed: Derived,
            #[define(div(v))]
            divergence: Derived,
            #[define(curl(v))]
            rotation: Derived,
            #[define(div(strain(v)).x)]
            friction: Derived,
        }
    };
}
operators!(OnTerrain, terrain);
operators!(OnLevels, stretched);

fn s([x, y, z]: [f64; 3]) -> f64 {
    x.sin() * y.cos() * z.exp()
}

fn v([x, y, z]: [f64; 3]) -> [f64; 3] {
    [z * x.sin(), z.powi(3) * y.cos(), z.exp() * (x + y).sin()]
}

type ClosedForm = (&'static str, fn([f64; 3]) -> f64);

const CLOSED_FORMS: [ClosedForm; 10] = [
    ("gradient_x", |[x, y, z]| x.cos() * y.cos() * z.exp()),
    ("gradient_y", |[x, y, z]| -x.sin() * y.sin() * z.exp()),
    ("gradient_z", s),
    ("laplacian", |at| -s(at)),
    ("diffusion", |at| -(1.0 + at[2]) * s(at)),
    ("mixed", |[x, y, z]| x.cos() * y.cos() * z.exp()),
    ("divergence", |[x, y, z]| z * x.cos() - z.powi(3) * y.sin() + z.exp() * (x + y).sin()),
    ("rotation_x", |[x, y, z]| z.exp() * (x + y).cos() - 3.0 * z * z * y.cos()),
    ("rotation_y", |[x, y, z]| x.sin() - z.exp() * (x + y).cos()),
    ("friction", |[x, y, z]| -z * x.sin() + z.exp() * (x + y).cos() / 2.0),
];

#[test]
fn every_operator_is_second_order() {
    macro_rules! check {
        ($model:ident, $with_heights:expr) => {
            let [coarse, fine] = [16, 32].map(|n| {
                let grid = Grid::new([around(2 * n), around(2 * n), upright(n, Boundary::Rigid)]);
                let mut model = $with_heights($model::builder(grid), n).build().unwrap();
                model.s.set(s);
                model.v.set(v);
                CLOSED_FORMS.map(|(name, exact)| {
                    let error = model.evaluate(name).unwrap() - sampled!(model, exact);
                    largest(error.slice(s![.., .., n / 4..=3 * n / 4]).iter().copied())
                })
            });
            for (nth, (name, _)) in CLOSED_FORMS.into_iter().enumerate() {
                assert_second_order(name, [coarse[nth], fine[nth]]);
            }
        };
    }
    check!(OnTerrain, |builder: OnTerrainBuilder, _| {
        builder.heights(|[x, y, z]| over_hill(x + y.sin() / 2.0, z))
    });
    check!(OnLevels, |builder: OnLevelsBuilder, n: usize| {
        builder.levels((0..=n).map(|k| over_hill(0.0, k as f64 / n as f64)))
    });
}

#[mpdata_model(dims(x, z), coordinates = terrain)]
struct Section {
    s: Scalar,
    probe: Aux,
    #[define(grad(s))]
    gradient: Derived,
    #[define(laplace(s))]
    laplacian: Derived,
    #[define(grad(z))]
    upward: Derived,
    #[define(laplace(z))]
    of_height: Derived,
    #[define(div([2, 3]))]
    of_constant: Derived,
    #[define(dz)]
    spacing: Derived,
    #[define(mean(s, [x, z]))]
    average: Derived,
}

fn section(axes: [Axis; 2]) -> Section {
    Section::builder(Grid::new(axes)).heights(|[x, z]| over_hill(x, z)).build().unwrap()
}

#[test]
fn what_is_linear_in_height_is_exact() {
    for across in [around(12), Axis::open(9).step(0.4).origin(1.0)] {
        let mut model = section([across, upright(8, Boundary::Rigid)]);
        model.s.set(|[_, z]| 300.0 + z);
        let found = |name| model.evaluate(name).unwrap();
        assert_near(largest(found("upward_x")), 0.0, 1e-14);
        assert_near(largest(found("upward_z") - 1.0), 0.0, 1e-14);
        // The walls insulate, so all this is different on their points.
        for name in ["gradient_x", "of_height", "of_constant"] {
            assert_near(largest(found(name).slice(s![.., 1..8]).to_owned()), 0.0, 1e-12);
        }
    }
}

#[test]
fn a_section_is_second_order_and_its_ground_insulates() {
    let [coarse, fine] = [32, 64].map(|n| {
        let mut model = section([around(2 * n), upright(n, Boundary::Rigid)]);
        model.s.set(|[x, z]| x.sin() * (2.0 * z).exp());
        let error = model.evaluate("laplacian").unwrap() - 3.0 * &model.s.view();
        let [along, up] = ["gradient_x", "gradient_z"].map(|name| model.evaluate(name).unwrap());
        let slope = sampled!(model, |[x, _]| 0.3 * x.sin());
        let across = (up - slope * along).column(0).to_owned();
        [largest(error.slice(s![.., n / 4..=3 * n / 4]).to_owned()), largest(across)]
    });
    assert_second_order("laplacian", [coarse[0], fine[0]]);
    assert_second_order("the derivative across the ground", [coarse[1], fine[1]]);
}

#[test]
fn spacings_integrals_and_means_are_physical() {
    let mut model = section([around(16), upright(40, Boundary::Rigid)]);
    let heights = sampled!(model, |[_, z]| z);
    assert_near(heights[[5, 0]], ground(5.0 * around(16).spacing()), 1e-15);
    let spacing = (&heights.slice(s![.., 2..]) - &heights.slice(s![.., ..-2])) / 2.0;
    let found = model.evaluate("spacing").unwrap();
    assert_near(distance(&found.slice(s![.., 1..40]), &spacing), 0.0, 1e-15);

    // ∫ (1 − ground) dx = 1.4π, and ∫ (1 − ground²)/2 dx = 0.865π.
    model.s.set(|_| 1.0);
    assert_near(model.integral(&model.s), 1.4 * std::f64::consts::PI, 1e-13);
    model.s.set(|[_, z]| z);
    assert_near(model.evaluate("average").unwrap()[[0, 0]], 0.865 / 1.4, 1e-13);
    assert_eq!(model.g_factor()[[3, 3]], 1.0);
}
