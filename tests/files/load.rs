//! Fields from the files of other programs.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use mpdata::ndarray::{Array2, Array3};
use mpdata::prelude::*;

use crate::common::{as_child, assert_refused, child, distance, printed};
use crate::models::{Square, cube, square};
use crate::written_by;

#[test]
#[ignore = "needs xarray and h5py"]
fn a_field_loads_however_it_is_stored_and_gaps_and_wrong_shapes_do_not() {
    let folder = written_by("write_inputs");
    let expected = Array3::from_shape_fn((4, 5, 6), |(i, j, k)| (i + 10 * j + 100 * k) as f64);
    let load = |file: &str, variable| {
        let mut model = cube();
        let outcome = model.load("psi", folder.path().join(file), variable);
        assert_eq!(
            model.psi.view(),
            if outcome.is_ok() { expected.clone() } else { cube().psi.view().to_owned() },
            "{variable}"
        );
        outcome
    };
    for file in ["netcdf4.nc", "h5netcdf.nc"] {
        for variable in ["plain", "single", "packed", "turned", "timed"] {
            load(file, variable).unwrap();
        }
        assert_refused(load(file, "gappy"), &["fill value", "[1, 2, 3]"]);
        assert_refused(load(file, "packed_gappy"), &["fill value", "-9999"]);
        assert_refused(load(file, "series"), &["[2, 4, 5, 6]", "one time"]);
        assert_refused(load(file, "narrow"), &["[3, 5, 6]", "[4, 5, 6]"]);
        assert_refused(load(file, "plian"), &["no such variable", "\"plain\""]);
    }
    load("h5py.h5", "group/plain").and_then(|()| load("h5py.h5", "turned")).unwrap();
    for file in ["classic.nc", "rising.nc", "falling.nc", "marked.nc", "depth.nc"] {
        load(file, "plain").unwrap();
    }
    assert_refused(load("absent.nc", "plain"), &["absent.nc", "check the path"]);
    assert_refused(
        cube().load("phi", folder.path().join("h5py.h5"), "turned"),
        &["`phi`", "\"psi\""],
    );
}

macro_rules! listed {
    ($path:expr) => {
        serde_json::from_slice(&fs::read($path).unwrap()).unwrap()
    };
}

#[test]
#[ignore = "needs xarray, netCDF4 and h5py"]
fn axes_are_found_in_any_order_and_direction_and_a_guess_is_warned_of() {
    let layouts = |folder: &Path| -> BTreeMap<String, Option<String>> {
        listed!(folder.join("layouts.json"))
    };
    let Some(folder) = as_child() else {
        let folder = written_by("write_layouts");
        let [_, stderr] = printed(&mut child(folder.path()));
        let (layouts, said) = (layouts(folder.path()), stderr.split("next:").skip(1));
        assert_eq!((layouts.len(), said.clone().count()), (31, 31));
        for ((name, warning), said) in layouts.iter().zip(said) {
            let (by_load, by_input) = said.split_once("input:").unwrap();
            let is_right = |phrase: &String| by_load.contains(phrase);
            assert!(warning.as_ref().map_or(by_load.is_empty(), is_right), "{name}: {by_load}");
            assert_eq!(by_input.contains("point by point"), name.starts_with("bare"), "{name}");
            assert_eq!(by_input.is_empty(), !name.starts_with("bare"), "{name}: {by_input}");
        }
        return;
    };
    let expected = Array2::from_shape_fn((6, 6), |(i, j)| (i + 10 * j) as f64);
    for name in layouts(&folder).keys() {
        let (mut model, path) = (square(), folder.join(name));
        eprint!("next:");
        model.load("psi", &path, "f").unwrap();
        assert_eq!(model.psi.view(), expected, "{name}");
        eprint!("input:");
        if !name.starts_with("other") {
            model.set_from("given", &Input::open(&path, "f").unwrap()).unwrap();
            assert_eq!(model.given.view(), expected, "{name}");
        }
    }
}

#[test]
#[ignore = "needs netCDF4 and h5py"]
fn values_and_gaps_are_those_that_netcdf4_python_reads() {
    const FILL: f64 = -0.125;
    let folder = written_by("write_gaps");
    let cases: Vec<(String, String, Vec<Option<f64>>)> = listed!(folder.path().join("gaps.json"));
    assert!(cases.len() > 200);
    for (file, variable, values) in cases {
        let (mut model, path) = (square(), folder.path().join(&file));
        let expected = Array2::from_shape_fn((6, 6), |(i, j)| values[6 * i + j].unwrap_or(FILL));
        let input = Input::open(&path, &variable).unwrap();
        model.set_from("given", &input.clone().fill(FILL)).unwrap();
        assert!(
            distance(&model.given.view(), &expected) < 1e-12,
            "{file} {variable} {:?}",
            model.given
        );
        let outcomes = [model.set_from("psi", &input), model.load("psi", &path, &variable)];
        match values.iter().position(Option::is_none) {
            None => assert_eq!(
                (outcomes.map(Result::unwrap), model.psi.view()),
                ([(); 2], model.given.view())
            ),
            Some(gap) => {
                let place = format!("at {:?}", [gap / 6, gap % 6]);
                outcomes
                    .into_iter()
                    .for_each(|it| assert_refused(it, &["missing", &place, "`.fill(..)`"]));
            }
        }
    }
}

#[test]
#[ignore = "needs xarray, netCDF4 and h5py"]
fn a_file_that_cannot_be_read_is_refused_with_its_real_cause() {
    let folder = written_by("write_faults");
    let at = |name: &str| folder.path().join(name);
    let whole = fs::read(at("unknown")).unwrap();
    fs::write(at("short"), &whole[..whole.len() / 2]).unwrap();
    fs::write(at("page"), "<!DOCTYPE html>").and_then(|()| fs::write(at("empty"), "")).unwrap();
    for (file, variable, cause) in [
        ("f.npy", "f", "NumPy `.npy`"),
        ("f.npz", "f", "zip archive"),
        ("page", "f", "web page"),
        ("empty", "f", "is empty"),
        ("short", "f", "truncated"),
        (".", "f", "a folder"),
        ("zstd.nc", "f", "compressed with zstd"),
        ("odd.h5", "lzf", "compressed with lzf"),
        ("odd.h5", "half", "float16"),
        ("odd.h5", "text", "not plain numbers"),
        ("odd.h5", "empty", "no values"),
        ("odd.h5", "huge", "absurd size"),
        ("odd.h5", "scaled", "`scale_factor` is not a number"),
        ("odd.h5", "worded", "`scale_factor` is not a number"),
    ] {
        assert_refused(square().load("psi", at(file), variable), &[cause]);
        assert_refused(Input::open(at(file), variable), &[cause]);
    }
    assert_refused(square().load("psi", at("hovmoller"), "f"), &["`step` is a time"]);
    for (file, variable, cause) in [
        ("odd.h5", "hollow", "missing or repeated"),
        ("hovmoller", "f", "6 times along `step`"),
        ("unsorted", "f", "neither rise nor fall"),
        ("unknown", "f", "`.axes([..])`"),
    ] {
        assert_refused(
            square().set_from("psi", &Input::open(at(file), variable).unwrap()),
            &[cause],
        );
    }
    for (file, cause) in [
        ("months", "no fixed length of time"),
        ("unitless", "no fixed length of time"),
        ("backwards", "do not rise"),
        ("unknown", "needs one axis of time"),
    ] {
        assert_refused(square().follow("given", Input::open(at(file), "f").unwrap()), &[cause]);
    }
}

#[test]
#[ignore = "needs xarray, netCDF4 and h5py"]
fn a_file_that_is_damaged_anywhere_gives_no_panic() {
    let folder = written_by("write_layouts");
    let (path, mut random, mut model) =
        (folder.path().join("damaged"), fastrand::Rng::with_seed(1), square());
    model = Square::builder(model.grid()).warnings(false).build().unwrap();
    let rounds = std::env::var("MPDATA_EVERY_BIT").map_or(300, |_| 30_000);
    for name in ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4", "scales", "bare matlab"] {
        let (whole, mut refused) = (fs::read(folder.path().join(name)).unwrap(), 0);
        for _ in 0..rounds {
            let mut bytes = whole.clone();
            bytes[random.usize(..whole.len())] ^= 1 << random.u8(..8);
            fs::write(&path, bytes).unwrap();
            let taken = Input::open(&path, "f").and_then(|input| model.set_from("psi", &input));
            refused += usize::from(taken.and(model.load("psi", &path, "f")).is_err());
        }
        assert!(refused > 0, "{name}");
    }
}
