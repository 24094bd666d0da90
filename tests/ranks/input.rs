//! Input files do not show how many ranks read them.

use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::prelude::*;
use netcdf_writer::{NcFileBuilder, NcWriteOptions};

use crate::agreement::difference;
use crate::common::{assert_refused, noise};
use crate::placed;
use crate::research::{Valley, valley};
use crate::winds::{self, Blown, blown, gusts, gusts_in_files};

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

pub fn a_series_runs_backwards_to_the_serial_bits_across_a_restart(
    world: &SimpleCommunicator,
    folder: &Path,
) {
    let mine = folder.join(format!("series {}", world.rank()));
    let whole = gusts_in_files(&mine, Some(0..9));
    let series = gusts_in_files(&mine, [5..9, 0..3, 3..4, 4..6]);
    let back = |input: Input| input.starting("2024-06-01 00:00:15").backwards();
    let build = |ranks| blown(|it| placed(it, ranks).adaptive(Adaptive::courant(0.1)));
    let (mut serial, mut first, mut second) = (build(None), build(Some(world)), build(Some(world)));
    serial.follow("u", back(whole)).and_then(|()| serial.advance_to(6)).unwrap();
    first.follow("u", back(series)).and_then(|()| first.advance_to(6)).unwrap();
    let checkpoint = folder.join("series.h5");
    first.checkpoint(&checkpoint).and_then(|()| second.restore(&checkpoint)).unwrap();
    second.advance_to(14).and_then(|_| serial.advance_to(14)).unwrap();
    assert_eq!(difference(&second, &serial, Blown::ADVECTEES), 0.0);
}

pub fn a_curved_grid_gives_the_serial_bits(world: &SimpleCommunicator, folder: &Path) {
    let path = folder.join(format!("curved {}.nc", world.rank()));
    let write = |columns: u32| {
        let mut file = NcFileBuilder::new();
        let axes = [("j", 12), ("i", columns)]
            .map(|(name, len)| file.add_dimension(name, len.into()).unwrap());
        let formulas = |j: f64, i: f64| {
            let lat = 10.0 * j - 55.0 + 8.0 * (15.0 * i).to_radians().sin();
            [15.0 * i + 3.0 * j - 35.0, lat, noise(1, &[j, i])]
        };
        for (nth, name) in ["lon", "lat", "f"].into_iter().enumerate() {
            let points =
                (0..12).flat_map(|j| (0..columns).map(move |i| formulas(j.into(), i.into())[nth]));
            let variable = file.add_variable::<f64>(name, &axes).unwrap();
            file.write_variable(variable, &Vec::from_iter(points)).unwrap();
        }
        std::fs::write(&path, file.to_vec(NcWriteOptions::classic()).unwrap().1).unwrap();
        Input::open(&path, "f").unwrap()
    };
    let (mut serial, mut split, globe) =
        (blown(|it| it), blown(|it| placed(it, Some(world))), write(24));
    serial.set_from("air", &globe).and_then(|()| split.set_from("air", &globe)).unwrap();
    assert_refused(split.set_from("air", &write(22)), &["outside", "curved grid"]);
    assert_eq!(difference(&split, &serial, Blown::ADVECTEES), 0.0);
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
    assert_refused(split.set_from("b", &write(13.0)), &["x = 16", "outside"]);
    assert_eq!(difference(&split, &serial, Valley::ADVECTEES), 0.0);
}
