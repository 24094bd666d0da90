//! The examples with solids and outflows. `python/tests` sweeps over masks, grids and schemes.
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use std::f64::consts::PI;

use mpdata::prelude::*;

use crate::common::assert_near;

#[path = "../../examples/gyre.rs"]
pub mod gyre;
#[path = "../../examples/solid_body.rs"]
pub mod solid_body;
#[path = "../../examples/street.rs"]
pub mod street;

#[test]
fn a_cylinder_sheds_vortices_that_leave_by_the_outflow() {
    let mut model = solid_body::wake(8).unwrap();
    model.advance_to(50).unwrap();
    assert_near(model.strouhal().unwrap(), 0.170, 0.004);
}

#[test]
fn the_fumes_of_a_street_add_up_and_stay_out_of_the_houses() {
    let mut model = street::street().unwrap();
    model.advance_to(10).unwrap();
    // The road is 6 m by 48 m.
    assert_near(model.integral(&model.fumes), 0.1 * 6.0 * 48.0 * 10.0, 1e-6);
    let (fumes, roof) = (model.fumes.view(), model.roof.view());
    let indoors = fumes.indexed_iter().filter(|&(at, _)| 2.0 * (at.2 as f64) < roof[at]);
    assert_eq!(indoors.filter(|(_, fumes)| **fumes == 0.0).count(), 7 * 20 * (8 + 9));
}

/// The largest error of a weak gyre along its middle latitude, as a share of the transport. The `coast` is a whole
/// number of steps and a half from the western edge.
fn error_against_stommel(points: usize, coast: f64) -> f64 {
    let mut model = gyre::basin(points, |_| 0.19).unwrap();
    model.stress = 1e-8;
    model.advance_to(100.0 * gyre::DAY).unwrap();
    let (step, k, (beta, drag)) =
        (gyre::WIDTH / (points - 1) as f64, PI / gyre::WIDTH, (2e-11, 1.2e-6));
    let (length, root) = (gyre::WIDTH - coast * step, f64::hypot(beta / drag / 2.0, k));
    let [slow, fast] = [root, -root].map(|root| root - beta / drag / 2.0);
    let share = (1.0 - (fast * length).exp()) / ((slow * length).exp() - (fast * length).exp());
    let exact = |i: usize| {
        let x = (i as f64 - coast) * step;
        1e-8 / (drag * k) / 1e6
            * (1.0 - share * (slow * x).exp() - (1.0 - share) * (fast * x).exp())
    };
    let (transport, sea) = (model.evaluate("transport").unwrap(), coast.ceil() as usize..points);
    let error =
        sea.clone().map(|i| (transport[[i, points / 2]] - exact(i)).abs()).fold(0.0, f64::max);
    error / sea.map(exact).fold(0.0, f64::max)
}

#[test]
fn a_weak_gyre_beside_a_straight_coast_converges_to_stommels_at_second_order() {
    let (coarse, fine) = (error_against_stommel(41, 7.5), error_against_stommel(81, 15.5));
    assert_near((coarse / fine).log2(), 2.0, 0.2);
}

#[test]
fn an_edge_named_solid_is_an_axis_of_that_name() {
    #[mpdata_model(dims(solid))]
    struct Rod {
        #[edge(solid, value = outflow)]
        heat: Scalar,
        outflow: f64,
    }
    let mut model = Rod::builder(Grid::new([Axis::rigid(4)])).outflow(2.0).build().unwrap();
    model.advance(1).unwrap();
    assert_eq!(model.heat.view().to_vec(), [2.0, 0.0, 0.0, 2.0]);
}
