//! Files do not show how many ranks wrote them.

use std::fs;
use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::prelude::*;

use crate::agreement::{Water, difference, water};
use crate::common::{assert_refused, listing};
use crate::research::{planet, shaft, storm, valley};
use crate::{World, placed};

const AXES: [Axis; 2] = [Axis::open(14), Axis::rigid(6)];

pub fn output_is_the_serial_files(world: &SimpleCommunicator, folder: &Path) {
    assert_same_files(world, &folder.join("water"), |ranks, folder| {
        let mut model = water(AXES, ranks);
        model
            .output(
                Hdf5::new(folder)
                    .every(2)
                    .derive("surface", "m", |record| Ok(record.field("h")? + record.field("b")?)),
            )
            .unwrap();
        model.output(Plot::new(folder).every(4).fields(["h"]).arrows(["h", "b"])).unwrap();
        model.output(Checkpoint::new(folder.join("checkpoint.h5")).every(3)).unwrap();
        model.output(Checkpoint::new(folder.join("checkpoint.nc")).every(3)).unwrap();
        model.advance(4).unwrap();
    });
}

pub fn derived_fields_are_written_as_in_a_serial_run(world: &SimpleCommunicator, folder: &Path) {
    assert_same_files(world, &folder.join("storm"), |ranks, folder| {
        let mut model = storm(|builder| placed(builder, ranks));
        let fields = ["km", "heat_flux", "rain_by_x"];
        model
            .output(Hdf5::new(folder).every(2).fields(fields.into_iter().chain(["all_rain"])))
            .unwrap();
        model.output(Plot::new(folder).every(2).fields(fields)).unwrap();
        let all = fields.into_iter().chain(["all_rain"]);
        model.output(Netcdf::new(folder.join("run.nc")).fields(all)).unwrap();
        model.advance(2).unwrap();
    });
}

pub fn coordinates_are_written_as_in_a_serial_run(world: &SimpleCommunicator, folder: &Path) {
    macro_rules! check {
        ($build:ident) => {
            assert_same_files(world, &folder.join(stringify!($build)), |ranks, folder| {
                let mut model = $build(|builder| placed(builder, ranks));
                model.output(Hdf5::new(folder).every(2)).unwrap();
                model.output(Plot::new(folder).every(4)).unwrap();
                model.output(Netcdf::new(folder.join("run.nc"))).unwrap();
                let path = folder.join("checkpoint.h5");
                model.advance(2).and_then(|_| model.checkpoint(&path)).unwrap();
                model.restore(&path).and_then(|()| model.advance(1)).unwrap();
            });
        };
    }
    check!(valley);
    check!(planet);
    check!(shaft);
}

/// Has `write` fill one folder on all the ranks, and another in one process.
fn assert_same_files(world: &SimpleCommunicator, folder: &Path, write: impl Fn(World, &Path)) {
    let run = |name: &str, ranks| {
        let folder = folder.join(format!("{name} {}", world.size()));
        write(ranks, &folder);
        folder
    };
    let split = run("split", Some(world));
    if world.rank() == 0 {
        let serial = run("serial", None);
        assert_eq!(listing(&split), listing(&serial));
        for name in listing(&serial) {
            assert!(
                fs::read(split.join(&name)).unwrap() == fs::read(serial.join(&name)).unwrap(),
                "{name} differs"
            );
        }
    }
}

/// Each launch continues the checkpoint of the one before.
pub fn a_checkpoint_restores_on_another_number_of_ranks(world: &SimpleCommunicator, folder: &Path) {
    let (path, mut split, mut serial) =
        (folder.join("relay.h5"), water(AXES, Some(world)), water(AXES, None));
    if world.size() > 1 {
        split.restore(&path).unwrap();
        assert!(split.timestep() > 0);
    }
    split.advance(3).and_then(|_| serial.advance(split.timestep())).unwrap();
    assert_eq!(difference(&split, &serial, Water::ADVECTEES), 0.0);
    split.checkpoint(&path).unwrap();

    serial.h.set(|_| 0.0);
    split.h.set(|_| 1.0);
    split.load("h", &path, "fields/h").and_then(|()| serial.load("h", &path, "fields/h")).unwrap();
    assert_eq!(difference(&split, &serial, Water::ADVECTEES), 0.0);
}

pub fn ranks_that_open_different_checkpoints_are_refused(
    world: &SimpleCommunicator,
    folder: &Path,
) {
    let (path, mut alone) = (folder.join(format!("own {}.h5", world.rank())), water(AXES, None));
    alone.advance(world.rank() as usize).and_then(|_| alone.checkpoint(&path)).unwrap();
    if world.size() > 1 {
        assert_refused(water(AXES, Some(world)).restore(&path), &["different checkpoints"]);
    }
}
