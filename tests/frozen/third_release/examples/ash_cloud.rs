//! A volcano's ash drifts over Europe in winds from a netCDF file that change in time.
//!
//! The example first writes that file in the layout of a reanalysis, so it runs anywhere. To use real
//! winds, give it the path of a file with `u` and `v` at 500 hPa for four days or more.

mod support;

use std::error::Error;
use std::path::Path;

use mpdata::prelude::*;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

const HOUR: f64 = 3600.0;

/// Real winds have divergence, so the model needs `dfl`. It then keeps the mass of the ash.
#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), velocity = [u, v])]
pub(crate) struct AshCloud {
    #[rhs(vent - ash / lifetime)]
    #[edge(lon, inflow = 0)]
    #[edge(lat, inflow = 0)]
    #[unit("g/m²")]
    ash: Scalar,
    #[unit("m/s")]
    u: Aux,
    #[unit("m/s")]
    v: Aux,
    vent: Aux,
    #[default(72.0 * HOUR)]
    lifetime: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let winds = match std::env::args().nth(1) {
        Some(path) => path,
        None => write_winds("output/ash_cloud/winds.nc")?,
    };
    let degrees =
        |n, from: f64| Axis::open(n).step(0.25_f64.to_radians()).origin(from.to_radians());
    let grid = Grid::new([degrees(321, -35.0), degrees(161, 35.0)]);
    let mut model = AshCloud::builder(grid).dt(120).build()?;
    for name in ["u", "v"] {
        model.follow(name, Input::open(&winds, name)?.select("level", 500.0))?;
    }
    model.vent.set(|at| {
        let [lon, lat] = at.map(f64::to_degrees);
        1e-3 * (-((lon + 19.6) / 1.2).powi(2) - ((lat - 63.6) / 0.6).powi(2)).exp()
    });

    // Its dates are those of the winds.
    model.output(Netcdf::new("output/ash_cloud/ash.nc").interval(6.0 * HOUR).overwrite(true))?;
    let plot = support::plot("ash_cloud").interval(3.0 * HOUR).range(0.0, 5.0).arrows(["u", "v"]);
    support::advance(&mut model, 96 * 30, Some(plot.gif()))?;
    println!("ash in the air after four days: {:.2} Tg", model.integral(&model.ash) / 1e12);
    println!("Pictures and ash.nc: output/ash_cloud");
    Ok(())
}

/// A jet with a wave that travels east, at these hours, hectopascals and degrees.
fn wind([hours, level, lat, lon]: [f64; 4]) -> [f64; 2] {
    let (phase, across) = ((5.0 * (lon - 0.3 * hours)).to_radians(), (lat - 55.0) / 18.0);
    let strength = (1100.0 - level) / 600.0 * (-across * across).exp();
    [strength * (16.0 + 12.0 * across * phase.sin()), strength * (12.0 * phase.cos() - 3.0)]
}

/// The whole globe every six hours on three levels, from north to south, packed into 16 bits.
fn write_winds(path: &str) -> Result<String, Box<dyn Error>> {
    const SCALE: f64 = 0.002;
    let even =
        |n: u32, first: f64, step: f64| Vec::from_iter((0..n).map(|i| first + f64::from(i) * step));
    let axes = [
        ("time", "hours since 2010-04-14 00:00:00", even(17, 0.0, 6.0)),
        ("level", "millibars", vec![250.0, 500.0, 850.0]),
        ("latitude", "degrees_north", even(73, 90.0, -2.5)),
        ("longitude", "degrees_east", even(144, 0.0, 2.5)),
    ];
    let (mut file, mut dimensions) = (NcFileBuilder::new(), Vec::new());
    for (d, (name, units, values)) in axes.iter().enumerate() {
        dimensions.push(file.add_dimension(*name, values.len() as u64)?);
        let axis = file.add_variable::<f64>(*name, &dimensions[d..])?;
        file.add_variable_attribute(axis, "units", NcAttrValue::Chars((*units).into()))?;
        file.write_variable(axis, values)?;
    }
    for (component, name) in ["u", "v"].into_iter().enumerate() {
        let variable = file.add_variable::<i16>(name, &dimensions)?;
        file.add_variable_attribute(variable, "scale_factor", NcAttrValue::Doubles(vec![SCALE]))?;
        let indices =
            mpdata::ndarray::indices(axes.each_ref().map(|axis| axis.2.len())).into_iter();
        let packed = indices.map(|(t, k, j, i)| {
            let at = [axes[0].2[t], axes[1].2[k], axes[2].2[j], axes[3].2[i]];
            (wind(at)[component] / SCALE).round() as i16
        });
        file.write_variable(variable, &Vec::from_iter(packed))?;
    }
    std::fs::create_dir_all(Path::new(path).with_file_name(""))?;
    std::fs::write(path, file.to_vec(NcWriteOptions::offset64())?.1)?;
    Ok(path.to_owned())
}
