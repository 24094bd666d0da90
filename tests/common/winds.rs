//! Small netCDF files that change in time, and a model that follows them.
#![allow(dead_code, reason = "no program uses all of it")]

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
    let (mut file, mut dimensions) = (NcFileBuilder::new(), Vec::new());
    for (name, units, values) in
        [("time", "minutes since 2000-1-1", &minutes[..]), axes[0], axes[1]]
    {
        dimensions.push(file.add_dimension(name, values.len() as u64).unwrap());
        let axis = file.add_variable::<f64>(name, &dimensions[dimensions.len() - 1..]).unwrap();
        file.add_variable_attribute(axis, "units", NcAttrValue::Chars(units.into())).unwrap();
        file.write_variable(axis, values).unwrap();
    }
    let points = indices((times.len(), axes[0].2.len(), axes[1].2.len())).into_iter();
    let values = points.map(|(n, i, j)| f([times[n], axes[0].2[i], axes[1].2[j]]));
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

/// A rough wind on the globe, whose records have nothing in common.
pub fn gusts(path: &Path) -> Input {
    let (lat, lon) = ([90.0, 20.0, -5.0, -90.0], [-180.0, -90.0, 0.0, 90.0]);
    let axes = [("lat", "degrees_north", &lat[..]), ("lon", "degrees_east", &lon[..])];
    write(path, axes, |at| crate::common::noise(2, &at))
}
