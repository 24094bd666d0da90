//! Input files do not show how many ranks read them.

use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::prelude::*;

use crate::agreement::difference;
use crate::common::{assert_refused, noise};
use crate::placed;
use crate::research::{Valley, valley};
use crate::winds::{self, Blown, blown, gusts};

pub fn a_followed_file_gives_the_serial_bits_across_a_restart(
    world: &SimpleCommunicator,
    folder: &Path,
) {
    let wind = gusts(&folder.join(format!("gusts {}.nc", world.rank())));
    let build = |ranks| blown(|it| placed(it, ranks).adaptive(Adaptive::courant(0.1)));
    let (mut serial, mut first, mut second) = (build(None), build(Some(world)), build(Some(world)));
    serial.follow("u", wind.clone()).and_then(|()| serial.advance(25)).unwrap();
    first.follow("u", wind).and_then(|()| first.advance(9)).unwrap();
    let checkpoint = folder.join("following.h5");
    first.checkpoint(&checkpoint).and_then(|()| second.restore(&checkpoint)).unwrap();
    second.advance(16).unwrap();
    assert_eq!(difference(&second, &serial, Blown::ADVECTEES), 0.0);
    assert_refused(second.advance_to(16), &["ends at time 15"]);
}

pub fn each_rank_takes_its_part_and_a_fault_on_one_comes_back_on_all(
    world: &SimpleCommunicator,
    folder: &Path,
) {
    let write = |last: f64| {
        let axes = [("z", "m", &[9.0, 2.0, -3.0][..]), ("x", "m", &[0.0, 3.0, 7.5, last][..])];
        let path = folder.join(format!("section {last} {}.nc", world.rank()));
        winds::write(&path, axes, |at| noise(1, &at)).select("time", 1024)
    };
    let (mut serial, mut split) = (valley(|it| it), valley(|it| placed(it, Some(world))));
    let section = write(16.0);
    serial.set_from("b", &section).and_then(|()| split.set_from("b", &section)).unwrap();
    assert_refused(split.set_from("b", &write(15.5)), &["x = 16", "outside"]);
    assert_eq!(difference(&split, &serial, Valley::ADVECTEES), 0.0);
}
