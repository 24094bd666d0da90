//! Small netCDF files that change in time, and a model that follows them.
#![allow(dead_code, reason = "no program uses all of it")]

use std::ops::Range;
use std::path::Path;

use mpdata::ndarray::indices;
use mpdata::prelude::*;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

/// The times of the records, in seconds. The file has them in minutes from another start.
pub const TIMES: [f64; 4] = [0.0, 3.75, 4.6875, 15.0];

/// Writes `f`, as a function of the time and two axes, each with its name, units and coordinates.
pub fn write(path: &Path, axes: [(&str, &str, &[f64]); 2], f: impl Fn([f64; 3]) -> f64) -> Input {
    write_at(path, &TIMES, axes, f)
}

/// The same, with records at these `times`.
pub fn write_at(
    path: &Path,
    times: &[f64],
    axes: [(&str, &str, &[f64]); 2],
    f: impl Fn([f64; 3]) -> f64,
) -> Input {
    let minutes = Vec::from_iter(times.iter().map(|time| 1024.0 + time / 60.0));
    write_stamped(path, ("minutes since 2000-1-1", "", &minutes), axes, |n, [a, b]| {
        f([times[n], a, b])
    })
}

/// The same, with the `units`, any `calendar` and the values of its times. `f` is given the number
/// of a record.
pub fn write_stamped(
    path: &Path,
    (units, calendar, stamps): (&str, &str, &[f64]),
    axes: [(&str, &str, &[f64]); 2],
    f: impl Fn(usize, [f64; 2]) -> f64,
) -> Input {
    let (mut file, mut dimensions) = (NcFileBuilder::new(), Vec::new());
    for (name, units, values) in [("time", units, stamps), axes[0], axes[1]] {
        dimensions.push(file.add_dimension(name, values.len() as u64).unwrap());
        let axis = file.add_variable::<f64>(name, &dimensions[dimensions.len() - 1..]).unwrap();
        file.add_variable_attribute(axis, "units", NcAttrValue::Chars(units.into())).unwrap();
        if name == "time" && !calendar.is_empty() {
            file.add_variable_attribute(axis, "calendar", NcAttrValue::Chars(calendar.into()))
                .unwrap();
        }
        file.write_variable(axis, values).unwrap();
    }
    let points = indices((stamps.len(), axes[0].2.len(), axes[1].2.len())).into_iter();
    let values = points.map(|(n, i, j)| f(n, [axes[0].2[i], axes[1].2[j]]));
    let variable = file.add_variable::<f64>("f", &dimensions).unwrap();
    file.write_variable(variable, &Vec::from_iter(values)).unwrap();
    std::fs::write(path, file.to_vec(NcWriteOptions::classic()).unwrap().1).unwrap();
    Input::open(path, "f").unwrap()
}

/// Followed fields in the flow, on an edge and in each kind of term.
#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), velocity = [u, 0.5 * u])]
pub struct Blown {
    #[edge(lat_min, inflow = 1 + u)]
    #[rhs(-0.1 * u * u * smoke)]
    #[rhs(0.01 * laplace(u), scheme = euler_b)]
    pub smoke: Scalar,
    pub air: Scalar,
    /// A mixing ratio, which the divergence of the wind does not change.
    #[rhs(ratio * div([u, 0.5 * u]))]
    pub ratio: Scalar,
    pub u: Aux,
}

pub fn blown(place: impl FnOnce(BlownBuilder) -> BlownBuilder) -> Blown {
    let grid = Grid::new([Grid::sphere(18, 6).axes()[0], Axis::open(7).step(0.2).origin(-0.6)]);
    let mut model = place(Blown::builder(grid).dt(0.4)).radius(10).build().unwrap();
    model.smoke.set(|at| crate::common::noise(1, &at));
    model
}

const GLOBE: [(&str, &str, &[f64]); 2] = [
    ("lat", "degrees_north", &[90.0, 20.0, -5.0, -90.0]),
    ("lon", "degrees_east", &[-180.0, -90.0, 0.0, 90.0]),
];

/// A rough wind on the globe, whose records have nothing in common.
pub fn gusts(path: &Path) -> Input {
    write(path, GLOBE, |at| crate::common::noise(2, &at))
}

/// Such a wind with a record every two seconds. Each of the `files` has some of those, and counts in
/// hours from its own first one.
pub fn gusts_in_files(folder: &Path, files: impl IntoIterator<Item = Range<u32>>) -> Input {
    std::fs::create_dir_all(folder).unwrap();
    let write = |records: Range<u32>| {
        let path = folder.join(format!("{records:?}.nc"));
        let units = format!("hours since 2024-06-01 00:00:{:02}", 2 * records.start);
        let hours = Vec::from_iter((0..records.len()).map(|n| 2.0 * n as f64 / 3600.0));
        let f =
            |n: usize, at: [f64; 2]| crate::common::noise(u64::from(records.start) + n as u64, &at);
        write_stamped(&path, (&units, "", &hours), GLOBE, f);
        path
    };
    Input::series(files.into_iter().map(write), "f").unwrap()
}
