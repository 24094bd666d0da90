//! Files of models on stretched levels, terrain and the sphere.

use std::fs;
use std::path::Path;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, distance};
use crate::research::{
    Planet, Shaft, VALLEY, Valley, advanced, planet, shaft, valley, valley_floor,
};
use crate::{fixture, python};

#[test]
#[ignore = "needs xarray and VTK"]
fn records_and_their_mesh_have_the_physical_coordinates() {
    let folder = tempdir().unwrap();
    let sink = |name| Hdf5::new(folder.path().join(name));
    let (mut valley, mut planet, mut shaft) = (valley(|b| b), planet(|b| b), shaft(|b| b));
    valley.b.set(|[x, z]| x + 100.0 * z);
    planet.h.set(|[lon, lat]| 2.0 + lon.sin() * lat.cos());
    shaft.heat.set(|[z]| z);
    valley.output(sink("valley").compress(1)).and_then(|()| valley.advance(0)).unwrap();
    planet.output(sink("planet")).and_then(|()| planet.advance(0)).unwrap();
    shaft.output(sink("shaft")).and_then(|()| shaft.advance(0)).unwrap();
    python("check_coordinates", folder.path());
}

/// The valley, with one point so much higher.
fn raised(by: f64) -> Valley {
    let height = |at| valley_floor(at) + if at == [5.0, 2.0] { by } else { 0.0 };
    Valley::builder(VALLEY).heights(height).dt(0.1).build().unwrap()
}

#[test]
fn a_checkpoint_from_other_heights_or_another_radius_is_refused() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    valley(|builder| builder).checkpoint(&path).unwrap();
    assert_refused(raised(1e-6).restore(&path), &["other heights", "[5, 2]", "`load`"]);
    raised(1e-6).load("b", &path, "fields/b").unwrap();
    // Another machine's cosine may round differently.
    raised(1e-15).restore(&path).unwrap();

    let mut column = shaft(|builder| builder);
    column.checkpoint(&path).and_then(|()| column.restore(&path)).unwrap();
    let mut even =
        Shaft::builder(column.grid()).levels((0..19).map(f64::from)).dt(1).build().unwrap();
    assert_refused(even.restore(&path), &["other heights", "[1] lies at 1.05, not 1"]);

    let globe = planet(|builder| builder);
    globe.checkpoint(&path).unwrap();
    let mut earth = Planet::builder(globe.grid()).dt(1).build().unwrap();
    assert_refused(earth.restore(&path), &["radius 1e1", "radius 6.37122e6"]);
}

#[test]
fn a_stored_checkpoint_over_terrain_continues() {
    let (mut restored, unbroken) = (raised(0.0), advanced(valley(|builder| builder), 3));
    restored.restore(fixture("checkpoint_v2_terrain.h5")).unwrap();
    assert_eq!(restored.timestep(), 3);
    assert_near(distance(&restored.v[1].view(), &unbroken.v[1].view()), 0.0, 1e-5);
    restored.advance(1).unwrap();
}

#[test]
fn a_series_is_continued_only_on_its_own_heights() {
    let folder = tempdir().unwrap();
    let (records, checkpoint) =
        (folder.path().join("records"), folder.path().join("checkpoint.h5"));
    let mut first = raised(0.0);
    first.output(Hdf5::new(&records)).and_then(|()| first.advance(2)).unwrap();
    let continued = |mut model: Valley| {
        model.advance(2).and_then(|_| model.checkpoint(&checkpoint)).unwrap();
        model.restore(&checkpoint).and_then(|()| model.output(Hdf5::new(&records)))
    };
    assert_refused(continued(raised(0.1)), &["cannot continue", "other heights"]);
    continued(raised(0.0)).unwrap();

    let named = Hdf5::new(folder.path()).derive("heights", "", |record| record.field("heights"));
    assert_refused(first.output(named), &["second variable named `heights`"]);
}

#[test]
#[ignore = "needs gnuplot"]
fn gnuplot_draws_a_section_at_its_heights() {
    let (folder, mut model) = (tempdir().unwrap(), valley(|builder| builder));
    let has_tick = |folder: &Path, tick: &str| {
        let svg = fs::read_to_string(folder.join("b_0000000000.svg")).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        document.descendants().any(|node| node.text().is_some_and(|text| text.trim() == tick))
    };
    let sink = Gnuplot::new(folder.path()).svg().fields(["b"]).command("set ytics 1");
    model.output(sink).and_then(|()| model.advance(0)).unwrap();
    // Only the ground lies below 0.
    assert!(has_tick(folder.path(), "-1"));
}
