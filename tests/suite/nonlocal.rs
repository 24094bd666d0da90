//! The examples of solved fields, integrals and means over time. `python/tests` sweeps over their cases.
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use std::fs;

use mpdata::Checkpoint;
use mpdata::ndarray::Axis as Along;
use mpdata::prelude::*;

use crate::common::{assert_near, listing};
use crate::research::{Lagoon, lagoon};

#[path = "../../examples/rossby_haurwitz.rs"]
pub mod rossby_haurwitz;
#[path = "../../examples/stratocumulus.rs"]
pub mod stratocumulus;
#[path = "../../examples/two_layers.rs"]
pub mod two_layers;

#[test]
fn two_layers_are_unstable_at_the_rate_of_the_theory() {
    let [found, _] = two_layers::growth(3.0, 2.0).unwrap();
    assert_near(found / (3.0 * (51.0_f64 / 77.0).sqrt()), 1.0, 0.02);
}

#[test]
fn a_rossby_haurwitz_wave_moves_at_its_speed() {
    let [found, _] = rossby_haurwitz::speed(&mut rossby_haurwitz::wave(64).unwrap()).unwrap();
    assert_near(found / 12.195, 1.0, 0.02);
}

#[test]
fn a_cloud_cools_by_the_mean_of_what_it_radiates() {
    let [cooling, loss] =
        stratocumulus::heat_budget(&mut stratocumulus::deck().unwrap(), 600.0).unwrap();
    assert_near(loss, 47.5, 0.5);
    assert_near(cooling, loss, 1e-3);
}

#[test]
fn means_over_time_are_the_same_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let run = |mut model: Lagoon, name: &str, steps| {
        let profile = |record: &mpdata::Record| Ok(record.field("heat")?.sum_axis(Along(0)));
        let file = Netcdf::new(path(&format!("{name}.nc"))).average().every(4).fields(["psi"]);
        let plot =
            Plot::new(path(name)).every(4).average().svg().fields(["q"]).arrows(["q", "psi"]);
        model.output(file.derive("sum", "", profile)).and_then(|()| model.output(plot)).unwrap();
        model.output(Checkpoint::new(path(&format!("{name}_state.nc"))).every(6)).unwrap();
        model.advance(steps).unwrap();
    };
    run(lagoon(|builder| builder), "whole", 12);
    run(lagoon(|builder| builder), "parts", 9);
    fs::write(path("parts/q_0000000008.svg"), "of the run that was killed").unwrap();
    let mut restored = lagoon(|builder| builder);
    restored.restore(path("parts_state.nc")).unwrap();
    run(restored, "parts", 6);

    assert_eq!(
        listing(&path("parts")),
        ["q_0000000004.svg", "q_0000000008.svg", "q_0000000012.svg"]
    );
    for ending in [".nc", "/q_0000000008.svg", "_state.nc"] {
        let [whole, parts] =
            ["whole", "parts"].map(|name| fs::read(path(&format!("{name}{ending}"))).unwrap());
        assert!(whole == parts, "{ending}");
    }
}
