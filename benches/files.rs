//! Prints the table "Speed" of `docs/files.md`.
//!
//! `cargo bench --bench files --features netcdf` needs 300 MB in the folder for temporary files, on
//! a file system that has sparse files.

use std::error::Error;
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use mpdata::prelude::*;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

/// A reanalysis at a quarter of a degree: three years, hour by hour.
const SHAPE: [u32; 3] = [26_280, 721, 1440];

#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), velocity = [u, v])]
struct Tracer {
    psi: Scalar,
    u: Aux,
    v: Aux,
}

fn region(lon: usize, lat: usize) -> mpdata::Result<Tracer> {
    let axis = |n| Axis::open(n).step(0.2_f64.to_radians()).origin(-0.3);
    Tracer::builder(Grid::new([axis(lon), axis(lat)])).dt(120).threads(1).build()
}

/// In milliseconds.
fn timed<R>(work: impl FnOnce() -> mpdata::Result<R>) -> mpdata::Result<f64> {
    let start = Instant::now();
    work().map(|_| 1e3 * start.elapsed().as_secs_f64())
}

/// The middle one of 21 times that a step with its record takes.
fn per_record(model: &mut Tracer) -> mpdata::Result<f64> {
    let mut times = (0..21).map(|_| timed(|| model.advance(1))).collect::<Result<Vec<_>, _>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[10])
}

/// A file of calm winds. Only its header and its times are written, and the rest is a hole.
fn write_vast(path: &Path) -> Result<u64, Box<dyn Error>> {
    let ([records, lats, lons], mut header) = (SHAPE, NcFileBuilder::new());
    let dimensions = [
        header.add_unlimited_dimension("time")?,
        header.add_dimension("lat", lats.into())?,
        header.add_dimension("lon", lons.into())?,
    ];
    let time = header.add_variable::<f64>("time", &dimensions[..1])?;
    header.add_variable_attribute(time, "units", NcAttrValue::Chars("hours".into()))?;
    for (name, d, first, step) in [("lat", 1, 90.0, -0.25), ("lon", 2, 0.0, 0.25)] {
        let axis = header.add_variable::<f64>(name, &dimensions[d..=d])?;
        header.write_variable(
            axis,
            &Vec::from_iter((0..SHAPE[d]).map(|i| first + step * f64::from(i))),
        )?;
    }
    header.add_variable::<f32>("u", &dimensions)?;
    let (mut bytes, record) =
        (header.to_vec(NcWriteOptions::offset64())?.1, u64::from(8 + 4 * lats * lons));
    bytes[4..8].copy_from_slice(&records.to_be_bytes());
    let (mut file, offset) =
        (File::create(path)?, |n: u32| bytes.len() as u64 + u64::from(n) * record);
    file.write_all(&bytes)?;
    for hour in 0..records {
        file.seek(SeekFrom::Start(offset(hour)))?;
        file.write_all(&f64::from(hour).to_be_bytes())?;
    }
    file.set_len(offset(records))?;
    Ok(offset(records))
}

/// A small file of this day's calm winds, every six hours.
fn write_day(folder: &Path, day: u32) -> Result<PathBuf, Box<dyn Error>> {
    let axes = [
        ("time", "days since 1990-01-01", [0.0, 0.25, 0.5, 0.75].map(|it| it + f64::from(day))),
        ("lat", "degrees_north", [-90.0, -30.0, 30.0, 90.0]),
        ("lon", "degrees_east", [0.0, 90.0, 180.0, 270.0]),
    ];
    let (mut file, mut dimensions) = (NcFileBuilder::new(), Vec::new());
    for (d, (name, units, values)) in axes.into_iter().enumerate() {
        dimensions.push(file.add_dimension(name, 4)?);
        let axis = file.add_variable::<f64>(name, &dimensions[d..])?;
        file.add_variable_attribute(axis, "units", NcAttrValue::Chars(units.into()))?;
        file.write_variable(axis, &values)?;
    }
    let wind = file.add_variable::<f32>("u", &dimensions)?;
    file.write_variable(wind, &[0.0_f32; 64])?;
    let path = folder.join(format!("{day}.nc"));
    std::fs::write(&path, file.to_vec(NcWriteOptions::classic())?.1)?;
    Ok(path)
}

/// A map on 1000 × 1000 points that are sheared and bent.
fn write_curved(path: &Path) -> Result<(), Box<dyn Error>> {
    let mut file = NcFileBuilder::new();
    let dimensions = [file.add_dimension("y", 1000)?, file.add_dimension("x", 1000)?];
    for (nth, name) in ["lon", "lat", "h"].into_iter().enumerate() {
        let values = (0..1_000_000).map(|n| {
            let [x, y] = [n % 1000, n / 1000].map(|index| f64::from(index) / 1000.0);
            [130.0 * x + 20.0 * y - 50.0, 70.0 * y + 15.0 * x * x - 40.0, x][nth]
        });
        let variable = file.add_variable::<f64>(name, &dimensions)?;
        file.write_variable(variable, &Vec::from_iter(values))?;
    }
    Ok(std::fs::write(path, file.to_vec(NcWriteOptions::classic())?.1)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let row = |name: &str, milliseconds: f64| println!("| {name} | {milliseconds:.2} |");
    println!("| case | ms |\n| --- | ---: |");

    let mut small = region(32, 32)?;
    small.output(Netcdf::new(folder.path().join("run.nc")))?;
    row("a step and its `Netcdf` record, 32², around record 10", per_record(&mut small)?);
    small.advance(9990 - small.timestep())?;
    row("the same around record 10 000", per_record(&mut small)?);

    let path = folder.path().join("vast.nc");
    let gigabytes = write_vast(&path)? / 1_000_000_000;
    let (mut steady, mut following) = (region(400, 200)?, region(400, 200)?);
    let start = timed(|| following.follow("u", Input::open(&path, "u")?))?;
    row(&format!("`Input::open` and `follow`, on a file of {gigabytes} GB"), start);
    following.follow("v", Input::open(&path, "u")?)?;
    let mut best = [f64::MAX; 2];
    for _ in 0..9 {
        for (model, best) in [&mut following, &mut steady].into_iter().zip(&mut best) {
            *best = best.min(timed(|| model.advance(120))? / 120.0);
        }
    }
    row("a step of 400 × 200 that follows two winds, with a record each 30 steps", best[0]);
    row("the same with steady winds", best[1]);

    let days: Vec<_> =
        (0..10_000).map(|day| write_day(folder.path(), day)).collect::<Result<_, _>>()?;
    let mut model = region(400, 200)?;
    row(
        "`Input::series` and `follow`, on 10 000 files",
        timed(|| model.follow("u", Input::series(&days, "u")?))?,
    );
    write_curved(&path)?;
    let curved = timed(|| model.set_from("psi", &Input::open(&path, "h")?))?;
    row("`set_from` onto 400 × 200 points, from a curved grid of 1000²", curved);
    Ok(())
}
