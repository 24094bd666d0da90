//! Finds where a plume came from, and how strong its source was, from the doses at three stations.
//!
//! A tracer that is released at a station and carried backwards through the winds passes over all the
//! places that the station's air came from. Its sum over time, the footprint, is the dose that the
//! station would get from a source of strength 1 at each place. So one run tries every place at once.
//!
//! The example first writes a file of winds for each day, and makes the doses with a forward run.

mod support;

use std::error::Error;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use mpdata::ndarray::{ArrayView2, indices};
use mpdata::prelude::*;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

const FOLDER: &str = "output/plume_source";
const HOUR: f64 = 3600.0;
/// The stations sample the air from the start of the leak until this date.
const LEAK: &str = "2024-06-01 06:00";
const END: &str = "2024-06-03 18:00";
const DURATION: f64 = 60.0 * HOUR;

/// In metres. The source and its strength in g/s are what the fit has to find.
const STATIONS: [[f64; 2]; 3] = [[250e3, 215e3], [330e3, 150e3], [220e3, 105e3]];
const SOURCE: [f64; 2] = [114e3, 168e3];
const STRENGTH: f64 = 250.0;
const STEP: f64 = 3e3;
const POINTS: [usize; 2] = [141, 101];

/// `iga` without `fct` is linear: twice the source gives exactly twice the plume, as the fit assumes.
#[mpdata_model(dims(x, y), opts(iga), velocity = [u, v])]
pub(crate) struct Plume {
    #[rhs(leak)]
    #[rhs(mixing * laplace(gas), scheme = euler_b)]
    #[edge(x, inflow = 0)]
    #[edge(y, inflow = 0)]
    gas: Scalar,
    #[rhs(gas)]
    #[unit("g s/m²")]
    dose: Aux,
    leak: Aux,
    u: Aux,
    pub v: Aux,
    #[default(3000)]
    mixing: f64,
}

/// The same with the wind negated. Its time runs back from the end of the sampling.
///
/// These winds have no divergence. Real ones need `dfl`, and `#[rhs(-tracer * div([u, v]))]`.
#[mpdata_model(dims(x, y), opts(iga), velocity = [-u, -v])]
pub(crate) struct Retrace {
    #[rhs(inlet)]
    #[rhs(mixing * laplace(tracer), scheme = euler_b)]
    #[edge(x, inflow = 0)]
    #[edge(y, inflow = 0)]
    tracer: Scalar,
    #[rhs(tracer)]
    #[unit("s²/m²")]
    footprint: Aux,
    inlet: Aux,
    u: Aux,
    pub v: Aux,
    #[default(3000)]
    mixing: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let plot = |name: &str| Some(support::plot(&format!("plume_source/{name}")).interval(DURATION));
    let (place, Fit { strength, misfit }) = find_source(FOLDER.as_ref(), plot)?;
    let km = |[x, y]: [f64; 2]| format!("({}, {}) km", x / 1e3, y / 1e3);
    println!("true source:   {}, {STRENGTH:.1} g/s", km(SOURCE));
    println!("fitted source: {}, {strength:.1} g/s, misfit {misfit:.1e}", km(place));
    println!("Pictures and winds: {FOLDER}");
    Ok(())
}

/// The place that fits best. The winds are written into `folder`.
pub fn find_source(
    folder: &Path,
    plot: impl Fn(&str) -> Option<Plot>,
) -> Result<([f64; 2], Fit), Box<dyn Error>> {
    let days: Vec<PathBuf> =
        (1..=3).map(|day| write_winds(folder, day)).collect::<Result<_, _>>()?;
    let grid = Grid::new(POINTS.map(|points| Axis::open(points).step(STEP).unit("m")));

    let mut plume = Plume::builder(grid).dt(180).build()?;
    for name in ["u", "v"] {
        plume.follow(name, Input::series(&days, name)?.starting(LEAK))?;
    }
    plume.leak.set(|at| STRENGTH * patch(at, SOURCE));
    support::run(&mut plume, plot("plume").map(|it| it.fields(["dose"])), |it| {
        it.advance_to(DURATION)
    })?;
    let doses = STATIONS.map(|station| sampled(plume.dose.view(), station));

    let mut footprints = Vec::new();
    for (nth, station) in STATIONS.into_iter().enumerate() {
        let mut model = Retrace::builder(grid).dt(180).build()?;
        for name in ["u", "v"] {
            model.follow(name, Input::series(&days, name)?.starting(END).backwards())?;
        }
        model.inlet.set(|at| patch(at, station));
        let plot = plot(&format!("station_{nth}")).map(|it| it.fields(["footprint"]));
        support::run(&mut model, plot, |it| it.advance_to(DURATION))?;
        footprints.push(model.footprint.view().to_owned());
    }

    let candidates = indices(POINTS).into_iter().map(|(i, j)| {
        let place = [i, j].map(|index| index as f64 * STEP);
        (place, fit(doses, [0, 1, 2].map(|nth| sampled(footprints[nth].view(), place))))
    });
    let best = candidates.min_by(|(_, a), (_, b)| a.misfit.total_cmp(&b.misfit));
    Ok(best.ok_or("the grid has no points")?)
}

/// The shape of the source and of a station's inlet, a few cells wide. Its integral is 1.
fn patch([x, y]: [f64; 2], centre: [f64; 2]) -> f64 {
    let variance = (1.5 * STEP).powi(2);
    (-((x - centre[0]).powi(2) + (y - centre[1]).powi(2)) / (2.0 * variance)).exp()
        / (TAU * variance)
}

/// The mean of a field over the patch at `centre`.
fn sampled(field: ArrayView2<f64>, centre: [f64; 2]) -> f64 {
    let [rows, columns] = [0, 1].map(|d| {
        let middle = (centre[d] / STEP) as usize;
        middle.saturating_sub(8)..POINTS[d].min(middle + 9)
    });
    let near = rows.flat_map(|i| columns.clone().map(move |j| [i, j]));
    near.map(|at| field[at] * patch(at.map(|index| index as f64 * STEP), centre) * STEP * STEP)
        .sum()
}

/// How well a source at one place can explain the doses.
pub struct Fit {
    /// In g/s.
    pub strength: f64,
    /// What it leaves unexplained, as a share of the doses.
    pub misfit: f64,
}

/// The strength that explains the `doses` best by least squares, given those of a strength of 1.
fn fit(doses: [f64; 3], unit_doses: [f64; 3]) -> Fit {
    let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|nth| a[nth] * b[nth]).sum::<f64>();
    // A place that the stations hardly see could explain anything, with an absurd strength.
    let weight = dot(unit_doses, unit_doses).max(f64::MIN_POSITIVE);
    let strength = (dot(doses, unit_doses) / weight).clamp(0.0, 1e4);
    let left = [0, 1, 2].map(|nth| doses[nth] - strength * unit_doses[nth]);
    Fit { strength, misfit: (dot(left, left) / dot(doses, doses)).sqrt() }
}

/// A westerly with shear that swings to the north and the south, at these hours of June.
fn wind(hours: f64, [x, y]: [f64; 2]) -> [f64; 2] {
    let swing = TAU * (hours / 37.0 - x / 2e6);
    [3.0 + y / 2e5 + (TAU * hours / 24.0).sin(), 2.5 * swing.sin()]
}

/// One day of June, every three hours. Its times count from its own midnight.
fn write_winds(folder: &Path, day: u32) -> Result<PathBuf, Box<dyn Error>> {
    let even = |n: u32, step: f64| Vec::from_iter((0..n).map(|i| f64::from(i) * step));
    let axes = [
        ("time", format!("hours since 2024-06-{day:02}"), even(8, 3.0)),
        ("y", "m".to_owned(), even(16, 20e3)),
        ("x", "m".to_owned(), even(22, 20e3)),
    ];
    let (mut file, mut dimensions) = (NcFileBuilder::new(), Vec::new());
    for (d, (name, units, values)) in axes.iter().enumerate() {
        dimensions.push(file.add_dimension(*name, values.len() as u64)?);
        let axis = file.add_variable::<f64>(*name, &dimensions[d..])?;
        file.add_variable_attribute(axis, "units", NcAttrValue::Chars(units.clone()))?;
        file.write_variable(axis, values)?;
    }
    let [(_, _, hours), (_, _, y), (_, _, x)] = &axes;
    for (component, name) in ["u", "v"].into_iter().enumerate() {
        let points = indices((hours.len(), y.len(), x.len())).into_iter();
        let values = points
            .map(|(n, j, i)| wind(24.0 * f64::from(day - 1) + hours[n], [x[i], y[j]])[component]);
        let variable = file.add_variable::<f64>(name, &dimensions)?;
        file.write_variable(variable, &Vec::from_iter(values))?;
    }
    let path = folder.join(format!("winds_2024-06-{day:02}.nc"));
    std::fs::create_dir_all(folder)?;
    std::fs::write(&path, file.to_vec(NcWriteOptions::offset64())?.1)?;
    Ok(path)
}
