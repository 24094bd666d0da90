//! Transport over terrain, by flows that are set, prescribed or prognosed without a pressure.

use std::f64::consts::PI;

use mpdata::ndarray::s;
use mpdata::prelude::*;

use super::{assert_second_order, ground, over_hill, sampled, upright};
use crate::common::{around, assert_near, assert_refused, distance, largest, rms};

#[mpdata_model(dims(x, z), coordinates = terrain, opts(iga))]
pub struct Carried {
    pub psi: Scalar,
    pub probe: Aux,
}

fn carried(n: usize, ends: Boundary) -> Carried {
    let builder = Carried::builder(Grid::new([around(4 * n), upright(n, ends)]));
    builder.heights(|[x, z]| over_hill(x, z)).dt(0.1 / n as f64).build().unwrap()
}

#[test]
fn a_uniform_wind_through_sloping_levels_has_no_divergence_and_is_second_order() {
    let puff = |x: f64, z: f64| (-(x - 1.0).powi(2) * 10.0 - (z - 0.63).powi(2) * 150.0).exp();
    let errors = [48, 96].map(|n| {
        let mut model = carried(n, Boundary::Open);
        model.set_velocity(|_| [1.0, 0.1]);
        model.psi.set(|[x, z]| puff(x, z));
        model.advance(3 * n).unwrap();
        rms(sampled!(model, |[x, z]| puff(x - 0.3, z - 0.03)) - model.psi.view())
    });
    assert_second_order("a puff", errors);

    let mut model = carried(8, Boundary::Rigid);
    model.set_velocity(|_| [1.0, 0.0]);
    assert_refused(model.advance(1), &["divergence"]);
}

#[mpdata_model(dims(x, z), coordinates = terrain, opts(iga), stream_function = "(z − bed) / (1 − bed)")]
struct Streaming {
    psi: Scalar,
    #[define(0.3 * (1 - cos(x)))]
    bed: Derived,
}

#[test]
fn a_stream_function_that_is_constant_along_the_ground_keeps_a_constant() {
    let mut set = carried(8, Boundary::Rigid);
    set.set_stream_function(|[x, z]| (z - ground(x)) / (1.0 - ground(x)));
    let builder = Streaming::builder(set.grid()).heights(|[x, z]| over_hill(x, z));
    let mut written = builder.dt(set.dt()).build().unwrap();
    set.psi.set(|_| 3.0);
    written.psi.set(|_| 3.0);
    set.advance(20).and_then(|_| written.advance(20)).unwrap();
    for psi in [set.psi.view(), written.psi.view()] {
        assert_near(largest(&psi - 3.0), 0.0, 1e-13);
    }
    assert_near(distance(&set.advector(0), &written.advector(0)), 0.0, 1e-15);
    // All the flow passes each column, whose ends are half cells.
    let column = set.advector(0).row(7).to_owned();
    let passing = (column.sum() - (column[0] + column[8]) / 2.0) / 8.0;
    assert_near(passing * around(32).spacing() / set.dt(), 1.0, 1e-14);
}

#[mpdata_model(dims(x, z), coordinates = terrain, opts(iga), velocity = [1 + z, 0.1])]
struct Sheared {
    #[edge(z_min, inflow = x + z)]
    psi: Scalar,
}

#[test]
fn a_velocity_as_an_expression_is_that_of_the_setter() {
    let mut set = carried(8, Boundary::Open);
    set.set_velocity(|[_, z]| [1.0 + z, 0.1]);
    let builder = Sheared::builder(set.grid()).heights(|[x, z]| over_hill(x, z));
    let mut written = builder.dt(set.dt()).max_divergence(1e-2).build().unwrap();
    written.advance(1).unwrap();
    for d in 0..2 {
        assert_near(distance(&set.advector(d), &written.advector(d)), 0.0, 1e-15);
    }
    // On the lee side, the wind blows in from below. It brings the value half a cell down.
    let (x, [ground, above]) = (1.5 * PI, [0.0, 0.125].map(|z| over_hill(1.5 * PI, z)));
    let (jacobian, below) = (8.0 * (above - ground), ground - (above - ground) / 2.0);
    let entering = (0.1 + 0.3 * (1.0 + ground)) * set.dt() * 8.0 / jacobian;
    assert_near(written.psi.view()[[24, 0]] / (entering * (x + below)), 1.0, 0.15);
}

/// A gas at a constant temperature, whose speed of sound is 1.
#[mpdata_model(dims(x, z), coordinates = terrain, opts(iga, fct, dfl), vip = q / rho, vip_scheme = predictor)]
struct Gas {
    rho: Scalar,
    #[rhs(-grad(rho) - g * e_z)]
    q: Vector,
    #[drift(-0.05 * e_z)]
    rain: Scalar,
    /// What has fallen, per volume of the lowest cells.
    #[rhs(if z < 0.3 * (1 - cos(x)) + 1e-9 { 2 * 0.05 * rain / dz } else { 0 }, scheme = euler_b)]
    fallen: Aux,
    probe: Aux,
    #[default(0.0)]
    g: f64,
}

fn gas(n: usize) -> Gas {
    let builder = Gas::builder(Grid::new([around(4 * n), upright(n, Boundary::Rigid)]));
    let mut model = builder.heights(|[x, z]| over_hill(x, z)).dt(0.1 / n as f64).build().unwrap();
    model.rho.set(|[x, _]| 1.0 + 0.1 * x.sin());
    model.rain.set(|_| 1.0);
    model
}

#[test]
fn without_a_pressure_a_flow_follows_the_ground_and_loses_only_what_drifts_out() {
    let mut model = gas(16);
    let [mass, water] = [&model.rho, &model.rain].map(|field| model.integral(field));
    model.advance(160).unwrap();
    assert_near(model.integral(&model.rho) / mass, 1.0, 1e-14);
    let fallen = model.integral(&model.fallen);
    assert_near((model.integral(&model.rain) + fallen) / water, 1.0, 1e-14);
    assert_near(fallen, 0.05 * 2.0 * PI, 0.01);

    let step = around(64).spacing();
    let slope = sampled!(model, |[x, _]| (ground(x + step) - ground(x - step)) / (2.0 * step));
    let following = (slope * model.q[0].view()).column(0).to_owned();
    assert!(largest(following.iter().copied()) > 0.01);
    assert_near(distance(&model.q[1].view().column(0), &following), 0.0, 1e-15);
}

#[test]
fn the_ground_takes_only_the_part_of_a_flow_that_is_across_it() {
    let mut model = gas(8);
    model.q.set(|_| [1.0, 0.0]);
    model.advance(0).unwrap();
    let step = around(32).spacing();
    let slope = (ground(9.0 * step) - ground(7.0 * step)) / (2.0 * step);
    for (component, along) in model.q.iter().zip([1.0, slope]) {
        assert_near(component.view()[[8, 0]], along / (1.0 + slope * slope), 1e-15);
    }
}

#[test]
fn sound_between_steep_slopes_does_not_grow() {
    let grid = Grid::new([Axis::periodic(32), Axis::rigid(25)]);
    let height = |[x, z]: [f64; 2]| z + 10.0 * (PI * x / 16.0).cos() * (1.0 - z / 24.0);
    let mut model = Gas::builder(grid).heights(height).dt(0.1).build().unwrap();
    model.rho.set(|[x, z]| 1.0 + 0.01 * (-((x - 8.0).hypot(z - 12.0) / 4.0).powi(2)).exp());
    let energy = |model: &mut Gas| {
        let twice =
            (&model.rho.view() - 1.0).pow2() + model.q[0].view().pow2() + model.q[1].view().pow2();
        model.probe.view_mut().assign(&twice);
        model.integral(&model.probe)
    };
    let start = energy(&mut model);
    model.advance(10_000).unwrap();
    assert_near(energy(&mut model) / start, 0.9, 0.1);
}

#[test]
fn a_gas_whose_pressure_bears_its_weight_stays_at_rest() {
    let mut model = gas(8);
    model.g = 0.5;
    model.rho.set(|[_, z]| 1.0 - 0.5 * z);
    model.advance(100).unwrap();
    assert_near(largest(model.q.iter().flat_map(|q| q.view().to_owned())), 0.0, 1e-14);
}

#[test]
fn an_echo_from_a_slope_converges_at_second_order() {
    let [coarse, middle, fine] = [32, 64, 128].map(|n| {
        let mut model = gas(n);
        model.rho.set(|[x, z]| 1.0 + 0.01 * (-((x - 1.2).hypot(z - 0.6) / 0.14).powi(2)).exp());
        model.advance(6 * n).unwrap();
        model.q[0].view().slice(s![..;n / 32, ..;n / 32]).to_owned()
    });
    let changes = [&coarse - &middle, &middle - &fine].map(|change| change.abs().mean().unwrap());
    assert_second_order("the momentum", changes);
}

#[mpdata_model(dims(x, z), coordinates = terrain, opts(iga), velocity = [head, 0.1])]
struct Prognosed {
    head: Scalar,
}

#[test]
fn a_velocity_of_transported_fields_crosses_the_levels_as_a_set_one_does() {
    let mut set = carried(8, Boundary::Open);
    set.set_velocity(|_| [1.0, 0.1]);
    let builder = Prognosed::builder(set.grid()).heights(|[x, z]| over_hill(x, z));
    let mut model = builder.dt(set.dt()).build().unwrap();
    model.head.set(|_| 1.0);
    model.advance(3).unwrap();
    assert_near(largest(&model.head.view() - 1.0), 0.0, 1e-14);
    for d in 0..2 {
        assert_near(distance(&set.advector(d), &model.advector(d)), 0.0, 1e-14);
    }
}
