//! Schedules, sinks and pictures.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use mpdata::prelude::*;
use mpdata::{Error, Record, Schedule};
use tempfile::tempdir;

use crate::common::{as_child, assert_refused, child, listing, printed};
use crate::control::{Watch, times};

#[mpdata_model(dims(x), real = f32)]
struct Line {
    #[unit("<b> & \"K\"")]
    psi: Scalar,
    phi: Scalar,
}

#[mpdata_model(dims(x, y, z))]
pub struct Cube {
    pub psi: Scalar,
}

fn line() -> Line {
    let mut model = Line::builder(Grid::new([Axis::periodic(8)])).dt(0.01).build().unwrap();
    model.psi.set(|[x]| x);
    model
}

#[test]
fn a_vector_in_fields_stands_for_its_components() {
    #[mpdata_model(dims(x, y))]
    struct Current {
        v: Vector,
        v_max: Aux,
    }
    let folder = tempdir().unwrap();
    let mut model = Current::builder(Grid::new([Axis::periodic(8); 2])).build().unwrap();
    model.output(Plot::new(folder.path()).fields(["v"])).and_then(|()| model.advance(0)).unwrap();
    let pictures = listing(folder.path()).into_iter().filter(|name| name.ends_with(".png"));
    assert_eq!(Vec::from_iter(pictures), ["v_x_0000000000.png", "v_y_0000000000.png"]);
}

#[test]
fn an_interval_does_not_drift() {
    let (mut model, (sink, times)) = (line(), times(Schedule::interval(0.1)));
    model.output(sink).and_then(|()| model.advance_to(1.0)).unwrap();
    let steps: Vec<f64> = times.try_iter().map(|time| (time / 0.01).round()).collect();
    assert_eq!((model.timestep(), steps), (100, (0..=10).map(|n| f64::from(10 * n)).collect()));
    model.advance_to(1000).unwrap();
    assert_eq!((model.timestep(), times.try_iter().count()), (100_000, 9990));
}

#[test]
fn an_interval_does_not_drift_when_its_numbers_are_single_precision() {
    let (mut model, (sink, times)) = (line(), times(Schedule::interval(0.1_f32)));
    model.set_dt(0.01_f32).and_then(|()| model.output(sink)).unwrap();
    model.advance_to(1.0_f32).unwrap();
    assert_eq!((model.timestep(), times.try_iter().count()), (100, 11));
}

#[test]
fn the_first_record_is_the_state_that_the_run_starts_from() {
    let (mut model, (sender, receiver)) = (line(), std::sync::mpsc::channel());
    let send = move |record: &Record| {
        sender.send((record.timestep(), record.field("phi")?[0])).map_err(Error::other)
    };
    model.output(Watch(Schedule::every(4), send)).unwrap();
    model.phi.set(|_| 7.0);
    model.advance(3).and_then(|_| model.advance(1)).and_then(|_| model.advance(5)).unwrap();
    assert_eq!(receiver.try_iter().collect::<Vec<_>>(), [(0, 7.0), (4, 7.0), (8, 7.0)]);
}

#[test]
fn a_failed_record_ends_the_run_and_is_offered_again() {
    let (mut model, mut failures) = (line(), 0..2);
    let flaky = move |record: &Record| match record.timestep() {
        3 if failures.next().is_some() => Err(Error::other("no room")),
        _ => Ok(()),
    };
    model.output(Watch(Schedule::every(3), flaky)).unwrap();
    for _ in 0..2 {
        assert_refused(model.advance(5), &["no room"]);
        assert_eq!(model.timestep(), 3);
    }
    model.advance(1).unwrap();
}

#[test]
fn a_field_that_is_not_finite_is_never_written() {
    #[mpdata_model(dims(x), rhs_scheme = euler_a)]
    struct Singular {
        #[rhs(1 / (t - 2))]
        psi: Scalar,
    }
    let mut model = Singular::builder(Grid::new([Axis::open(4)])).dt(1).build().unwrap();
    let (sink, times) = times(Schedule::every(1));
    assert_refused(
        model.output(sink).and_then(|()| model.advance(9)),
        &["not finite after step 3"],
    );
    assert_eq!(times.try_iter().collect::<Vec<_>>(), [0.0, 1.0, 2.0]);
}

#[test]
fn bad_output_options_are_refused_when_the_sink_is_attached() {
    let folder = tempdir().unwrap();
    let plot = || Plot::new(folder.path());
    assert_refused(line().output(plot().every(0)), &["every(0)"]);
    assert_refused(line().output(plot().interval(f64::NAN)), &["`interval`"]);
    assert_refused(line().output(plot().fields(["pis"])), &["`pis`", "\"psi\""]);
    assert_refused(line().output(plot().fields([])), &["no fields"]);
    assert_refused(line().output(plot().range(1.0, 1.0)), &["`range`"]);
    assert_refused(line().output(plot().slice("y", 0)), &["axis `y`"]);
    fs::write(folder.path().join("file"), "").unwrap();
    assert_refused(line().output(Plot::new(folder.path().join("file"))), &["file", "folder"]);

    for (length, phrases) in
        [(2, ["`short`", "[2]", "[8]"]), (1, ["`short`", "one number", "Netcdf"])]
    {
        let (mut model, short) = (line(), mpdata::ndarray::Array1::ones(length));
        model.output(plot().derive("short", "", move |_| Ok(short.clone()))).unwrap();
        assert_refused(model.advance(0), &phrases);
    }
}

#[test]
fn a_fresh_run_refuses_old_records_unless_told_to_overwrite() {
    let folder = tempdir().unwrap();
    let run = |steps, overwrite| {
        let mut model = line();
        model.output(Plot::new(folder.path()).fields(["psi"]).svg().overwrite(overwrite))?;
        model.advance(steps)
    };
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    run(2, false).unwrap();
    assert_refused(run(1, false), &["earlier run", "overwrite"]);
    assert_eq!(listing(folder.path()).len(), 4);
    run(1, true).unwrap();
    assert_eq!(listing(folder.path()), ["notes.txt", "psi_0000000000.svg", "psi_0000000001.svg"]);
}

#[test]
fn names_and_units_stay_text_in_svg_and_in_file_names() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    let plot = Plot::new(folder.path()).svg().fields(["psi"]);
    model.output(plot.derive("../</svg>", "`&`", |record| Ok(record.field("psi")? * 2.0))).unwrap();
    model.advance(0).unwrap();
    let names = listing(folder.path());
    assert_eq!(names, ["%2E%2E%2F%3C%2Fsvg%3E_0000000000.svg", "psi_0000000000.svg"]);
    for (name, title) in
        names.iter().zip(["../</svg> [`&`] at t = 0", "psi [<b> & \"K\"] at t = 0"])
    {
        let svg = fs::read_to_string(folder.path().join(name)).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<&str> =
            document.descendants().filter_map(|node| Some(node.text()?.trim())).collect();
        assert!(texts.contains(&title) && texts.contains(&"x"), "{texts:?}");
    }
}

#[test]
fn the_default_build_writes_numbers() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    let path = folder.path().join("new folder/run.nc");
    model.output(Netcdf::new(&path).fields(["psi"])).and_then(|()| model.advance(2)).unwrap();
    // netCDF's classic 64-bit format is big-endian, and counts its records after its signature.
    let (bytes, psi) =
        (fs::read(path).unwrap(), (0..8_u8).flat_map(|x| f32::from(x).to_be_bytes()));
    assert!(bytes.starts_with(b"CDF\x02\0\0\0\x03"));
    assert!(bytes.ends_with(&Vec::from_iter(0.02_f64.to_be_bytes().into_iter().chain(psi))));
}

/// How bright a picture is at these shares of its width and height.
pub fn brightness<const M: usize>(path: &Path, places: [(f64, f64); M]) -> [u32; M] {
    let mut reader =
        png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut pixels).unwrap();
    places.map(|(x, y)| {
        let at = (y * f64::from(info.height)) as usize * info.line_size
            + (x * f64::from(info.width)) as usize * 3;
        pixels[at..at + 3].iter().map(|&channel| u32::from(channel)).sum()
    })
}

#[test]
fn a_slice_shows_the_first_axis_to_the_right_and_the_other_upward() {
    let folder = tempdir().unwrap();
    let mut model =
        Cube::builder(Grid::new([Axis::open(10), Axis::open(4), Axis::open(10)])).build().unwrap();
    model.psi.set(|[x, y, z]| f64::from(x > 4.5 && y == 1.0 && z < 4.5));
    model.output(Plot::new(folder.path()).slice("y", 1)).and_then(|()| model.advance(0)).unwrap();
    let corners = [(0.6, 0.7), (0.3, 0.7), (0.3, 0.3), (0.6, 0.3)];
    let [lit, dark @ ..] = brightness(&folder.path().join("psi_0000000000.png"), corners);
    assert!(dark.iter().all(|&other| other == dark[0] && lit > 2 * other), "{lit} and {dark:?}");
}

#[test]
fn constant_tiny_and_huge_fields_can_be_drawn() {
    for (low, high) in [(0.0, 0.0), (300.0, 300.0 + 1e-13), (0.0, 5e-324), (-1e308, 1e308)] {
        let folder = tempdir().unwrap();
        let mut model =
            Cube::builder(Grid::new([Axis::periodic(1), Axis::periodic(2), Axis::open(4)]))
                .build()
                .unwrap();
        model.psi.set(|[_, _, z]| if z < 2.0 { low } else { high });
        model.output(Plot::new(folder.path()).contours(5)).and_then(|()| model.advance(0)).unwrap();
        assert_eq!(brightness(&folder.path().join("psi_0000000000.png"), [(0.0, 0.0)]), [3 * 255]);
    }
}

#[test]
fn an_animation_has_one_frame_per_record() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    model.output(Plot::new(folder.path()).every(2).fields(["psi"]).gif()).unwrap();
    for frames in [2, 3] {
        model.advance(2).unwrap();
        let gif = gif::Decoder::new(File::open(folder.path().join("psi.gif")).unwrap()).unwrap();
        assert_eq!(gif.into_iter().map(Result::unwrap).count(), frames);
    }
}

#[test]
fn a_missing_gnuplot_is_a_clear_error() {
    let Some(folder) = as_child() else {
        let folder = tempdir().unwrap();
        return drop(printed(child(folder.path()).env("PATH", folder.path())));
    };
    assert_refused(line().output(Gnuplot::new(folder)), &["`gnuplot`", "install", "`Plot`"]);
}
