//! `scheme = backward`, at each point and per column.

use std::f64::consts::PI;

use mpdata::ndarray::{Array3, s};
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, largest, noise};

#[test]
fn a_pointwise_term_counts_wholly_at_the_new_time() {
    #[mpdata_model(dims(x), rhs_scheme = backward)]
    struct Stiff {
        #[rhs(-999 * a)]
        a: Scalar,
        #[rhs(-2 * b * b)]
        b: Scalar,
        #[rhs(-c + t)]
        #[rhs(-c, scheme = trapez)]
        c: Scalar,
        #[rhs(-atan(d))]
        d: Scalar,
    }
    let mut model = Stiff::builder(Grid::new([Axis::periodic(3)])).dt(1).build().unwrap();
    for (n, start) in [1e6, 10.0, 8.0, 1.0 + PI / 4.0].into_iter().enumerate() {
        model.advectee_mut(n).fill(start);
    }
    model.advance(1).unwrap();
    for (n, expected) in [1e3, 2.0, 2.0, 1.0].into_iter().enumerate() {
        assert_near(model.advectee(n)[1], expected, 1e-12);
    }
}

#[mpdata_model(dims(x, z))]
struct Soil {
    #[rhs(div(kappa * d_z(held) * e_z), scheme = backward)]
    #[edge(z_min, flux = 3 + x)]
    #[edge(z_max, value = 1)]
    held: Scalar,
    #[rhs("∇·(kappa ∂z(cooled) e_z)", scheme = backward)]
    #[edge(z_min, flux = 3 + x, scheme = euler_b)]
    #[edge(z_max, flux = -cooled * abs(cooled), scheme = backward)]
    cooled: Scalar,
    kappa: f64,
}

#[test]
fn a_stiff_column_with_a_flux_reaches_its_exact_steady_profile() {
    let grid = Grid::new([Axis::periodic(19), Axis::rigid(21).step(0.1)]);
    // κ Δt/Δz² = 1000
    let mut model = Soil::builder(grid).kappa(2.0).dt(5).build().unwrap();
    model.cooled.set(|_| 1.0);
    model.advance(40).unwrap();
    let found = [model.held.view().to_owned(), model.cooled.view().to_owned()];
    model.held.set(|[x, z]| 1.0 + (3.0 + x) * (2.0 - z) / 2.0);
    model.cooled.set(|[x, z]| (3.0 + x).sqrt() + (3.0 + x) * (2.0 - z) / 2.0);
    assert!(distance(&found[0], &model.held.view()) < 1e-12);
    assert!(distance(&found[1], &model.cooled.view()) < 1e-12);

    model.kappa = -2.0;
    assert_refused(model.advance(1), &["`held`", "negative diffusivity"]);
    assert_eq!(model.timestep(), 40);
}

#[test]
fn a_mode_decays_by_the_factor_of_backward_euler_between_any_ends() {
    #[mpdata_model(dims(x))]
    struct Rod {
        #[rhs(50 * laplace(s) - 2 * s + 3, scheme = backward)]
        s: Scalar,
    }
    let k = PI / 4.0;
    for (axis, phase) in [
        (Axis::periodic(8), 1.0),
        (Axis::cyclic(17), 1.0),
        (Axis::rigid(9), 0.0),
        (Axis::open(8), k / 2.0),
    ] {
        let mut model = Rod::builder(Grid::new([axis])).dt(1).build().unwrap();
        model.s.set(|[x]| (k * x + phase).cos());
        let expected = 1.0 + &model.s.view() / (3.0 + 100.0 * (1.0 - k.cos()));
        model.advance(1).unwrap();
        assert!(distance(&model.s.view(), &expected) < 1e-14, "{axis:?}");
    }
}

#[test]
fn a_named_coefficient_comes_from_the_start_and_the_column_keeps_its_integral() {
    #[mpdata_model(dims(x, y, z), opts(nug, iga, fct))]
    struct Mixed {
        #[rhs(div(k * d_z(total) * e_z), scheme = backward)]
        #[edge(z_min, flux = 0.5 * t)]
        s: Scalar,
        #[define(s + z)]
        total: Derived,
        #[define(100 * (s + abs(d_z(s))))]
        k: Derived,
    }
    let mut model =
        Mixed::builder(Grid::new([Axis::periodic(5), Axis::periodic(4), Axis::rigid(9)]))
            .dt(2)
            .build()
            .unwrap();
    model.s.set(|at| 1.0 + noise(1, &at));
    let g = model.s.view().to_owned();
    model.g_factor_mut().assign(&g);
    model.s.set(|at| noise(2, &at));
    let (old, k, start) =
        (model.s.view().to_owned(), model.evaluate("k").unwrap(), model.integral(&model.s));
    model.advance(1).unwrap();

    let (new, below, above) = (model.s.view(), s![.., .., ..-1], s![.., .., 1..]);
    let on_faces = |values: &Array3<f64>| (&values.slice(below) + &values.slice(above)) / 2.0;
    let flux = on_faces(&g) * on_faces(&k) * (&new.slice(above) - &new.slice(below) + 1.0);
    let gained = ((&new - &old) * &g).slice_move(s![.., .., 1..8]);
    assert!(distance(&gained, &(2.0 * (&flux.slice(above) - &flux.slice(below)))) < 1e-11);
    assert_near(model.integral(&model.s) - start, g.slice(s![.., .., 0]).sum(), 1e-11);
}

#[test]
fn stiff_viscosity_under_a_pressure_gives_the_parabola_of_a_channel() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Channel {
        #[rhs(8 * e_x)]
        #[rhs("∇·(e_z ⊗ ∂z(v))", scheme = backward)]
        #[edge(z, value = 0)]
        v: Vector,
    }
    let mut model =
        Channel::builder(Grid::new([Axis::periodic(4).step(100.0), Axis::rigid(11).step(0.1)]))
            .dt(10)
            .build()
            .unwrap();
    model.advance(10).unwrap();
    let u = model.v[0].view();
    assert!(largest((0..11).map(|k| u[[2, k]] - 0.04 * (k * (10 - k)) as f64)) < 1e-12, "{u}");
}

#[test]
fn a_column_cannot_cross_a_pole() {
    #[mpdata_model(dims(x, y))]
    struct Globe {
        #[rhs(div(d_y(s) * e_y), scheme = backward)]
        s: Scalar,
    }
    let globe = Globe::builder(Grid::new([Axis::periodic(4), Axis::polar(4)])).dt(1).build();
    assert_refused(globe, &["`s`", "pole", "euler_b"]);
}
