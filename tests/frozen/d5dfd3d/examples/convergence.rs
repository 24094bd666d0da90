//! The error of a translated Gaussian by grid step and Courant number (Jaruga et al. 2015).

mod support;

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use mpdata::Result;
use mpdata::ndarray::Array2;
use mpdata::prelude::*;

/// The series has Δx = 2⁰ … 2⁻⁷ and C = 0.05 … 0.95.
const LEVELS: usize = 8;
const COURANTS: usize = 19;

/// The error for a grid step and a Courant number.
type Run = fn(f64, f64) -> Result<f64>;

macro_rules! variant {
    ($name:literal, $passes:literal $(, $option:ident)*) => {
        ($name, |dx, courant| {
            #[mpdata_model(dims(x), opts($($option),*))]
            struct Gaussian {
                psi: Scalar,
            }
            let (grid, dt) = (Grid::new([Axis::open((440.0 / dx).round() as usize).step(dx)]), courant * dx);
            let mut model = Gaussian::builder(grid).dt(dt).n_iters($passes).build()?;
            model.psi.set(|[x]| cell_mean(x, dx));
            model.set_velocity(|_| [1.0]);
            model.advance((1.0 / dt).round() as usize)?;

            let (result, time) = (model.psi.view().to_owned(), model.time());
            model.psi.set(|[x]| cell_mean(x - time, dx));
            Ok(support::errors(result.view(), model.psi.view()).1 / time)
        })
    };
}

pub(crate) const VARIANTS: [(&str, Run); 8] = [
    variant!("upwind", 1),
    variant!("basic", 2),
    variant!("basic /3", 3),
    variant!("tot /3", 3, tot),
    variant!("fct", 2, fct),
    variant!("iga", 2, iga),
    variant!("iga fct", 2, iga, fct),
    variant!("iga tot fct", 2, iga, tot, fct),
];

/// The mean over a cell of a unit-area Gaussian at 220 with σ = 1.5.
fn cell_mean(x: f64, dx: f64) -> f64 {
    let area = |x: f64| libm::erf((x - 220.0) / (1.5 * SQRT_2)) / 2.0;
    (area(x + dx / 2.0) - area(x - dx / 2.0)) / dx
}

/// Draws log₂ error with radius 8 + log₂ Δx and angle C π/2. The model is only a sheet of paper.
fn draw(name: &str, errors: &Array2<f64>) -> Result<()> {
    #[mpdata_model(dims(r_cos, r_sin))]
    struct Sheet {
        blank: Scalar,
    }
    let (axis, log) = (Axis::open(401).step(0.02), errors.log2());
    let map = Array2::from_shape_fn((401, 401), |(i, j)| {
        let (x, y) = (axis.coordinate(i), axis.coordinate(j));
        interpolate(&log, 8.0 - x.hypot(y), y.atan2(x) / FRAC_PI_2 / 0.05 - 1.0)
    });
    let plot =
        support::plot(&format!("convergence/{name}")).fields([]).range(-32.0, -8.0).contours(23);
    let mut sheet = Sheet::builder(Grid::new([axis; 2])).build()?;
    sheet.output(plot.derive("log2 error", "", move |_| Ok(map.clone())))?;
    sheet.advance(0).map(drop)
}

/// Bilinear within the table, and blank outside it.
fn interpolate(table: &Array2<f64>, row: f64, column: f64) -> f64 {
    let (i, j, a, b) = (row as usize, column as usize, row.fract(), column.fract());
    if row < 0.0 || column < 0.0 || i + 1 >= LEVELS || j + 1 >= COURANTS {
        return f64::NAN;
    }
    let along = |i| (1.0 - b) * table[[i, j]] + b * table[[i, j + 1]];
    (1.0 - a) * along(i) + a * along(i + 1)
}

fn main() -> Result<()> {
    println!(
        "{:<12} {:>11} {:>11} {:>11} {:>6}   at C = 0.35",
        "variant", "dx = 1", "1/8", "1/128", "order"
    );
    for (name, run) in VARIANTS {
        let mut errors = Array2::zeros((LEVELS, COURANTS));
        for ((level, nth), error) in errors.indexed_iter_mut() {
            *error = run(0.5_f64.powi(level as i32), 0.05 * (nth + 1) as f64)?;
        }
        let at = errors.column(6);
        println!(
            "{name:<12} {:>11.4e} {:>11.4e} {:>11.4e} {:>6.2}",
            at[0],
            at[3],
            at[7],
            (at[6] / at[7]).log2()
        );
        draw(name, &errors)?;
    }
    println!("Pictures: output/convergence");
    Ok(())
}
