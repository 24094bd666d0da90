//! A cone carried once around the globe, over both poles (Jaruga et al. 2015).
//!
//! The published set-up has a Courant number just above 1, so each run prints a warning.

mod support;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use mpdata::ndarray::{ArrayView2, s};
use mpdata::prelude::*;
use support::Variant;

const STEPS: usize = 5120;
const DELTA: f64 = PI / 64.0;
const LONGITUDE: Axis = Axis::cyclic(129).step(DELTA);
const LATITUDE: Axis = Axis::polar(64).step(DELTA).origin(DELTA / 2.0 - FRAC_PI_2);

/// Each variant gives the errors of the maximum, the field, its variance and its mass.
macro_rules! variant {
    ($name:literal, $passes:literal $(, $option:ident)*) => {
        ($name, |plot| {
            #[mpdata_model(dims(longitude, latitude), opts(nug $(, $option)*))]
            struct Globe {
                psi: Scalar,
            }
            let mut model = Globe::builder(Grid::new([LONGITUDE, LATITUDE])).n_iters($passes).build()?;
            model.psi.set(cone);
            for ((_, j), g) in model.g_factor_mut().indexed_iter_mut() {
                *g = DELTA * DELTA * LATITUDE.coordinate(j).cos();
            }
            for axis in 0..2 {
                model.advector_mut(axis).indexed_iter_mut().for_each(|(at, c)| *c = advector(at)[axis]);
            }
            let (start, mass) = (model.psi.view().to_owned(), model.integral(&model.psi));
            support::advance(&mut model, STEPS, plot)?;

            let [peak, field, variance] = errors(model.psi.view(), start.view(), model.g_factor());
            Ok([peak, field, variance, model.integral(&model.psi) / mass - 1.0])
        })
    };
}

pub(crate) const VARIANTS: [Variant<[f64; 4]>; 2] =
    [variant!("nug iga fct", 2, iga, fct), variant!("nug tot fct /3", 3, tot, fct)];

fn cone([lambda, phi]: [f64; 2]) -> f64 {
    let r = 2_f64.sqrt() * (phi.cos() * ((lambda - 1.5 * PI) / 2.0).sin()).hypot((phi / 2.0).sin());
    (1.0 - r / (7.0 * DELTA)).max(0.0)
}

/// The advector on the two faces above a point.
fn advector((i, j): (usize, usize)) -> [f64; 2] {
    let (lambda, phi, speed) =
        (LONGITUDE.coordinate(i), LATITUDE.coordinate(j), DELTA * TAU / STEPS as f64);
    [
        -speed * phi.sin() * (lambda + DELTA / 2.0).cos(),
        speed * lambda.sin() * (phi + DELTA / 2.0).cos(),
    ]
}

fn errors(end: ArrayView2<f64>, start: ArrayView2<f64>, g: ArrayView2<f64>) -> [f64; 3] {
    // Sums leave out the repeated column.
    let squares = |field: ArrayView2<f64>| (field.pow2() * g).slice(s![..-1, ..]).sum();
    let (peak, first_peak) = (support::range(end).1, support::range(start).1);
    [
        peak / first_peak - 1.0,
        squares((&end - &start).view()).sqrt() / first_peak,
        squares(end) / squares(start) - 1.0,
    ]
}

fn main() -> mpdata::Result<()> {
    println!(
        "{:<15} {:>12} {:>12} {:>12} {:>9}   errors",
        "variant", "peak", "field", "variance", "mass"
    );
    for (name, run) in VARIANTS {
        let plot = support::plot(&format!("over_the_pole/{name}"))
            .every(STEPS / 16)
            .range(0.0, 1.0)
            .contours(4)
            .gif();
        let [peak, field, variance, mass] = run(Some(plot))?;
        println!("{name:<15} {peak:>12.8} {field:>12.8} {variance:>12.8} {mass:>9.1e}");
    }
    println!("Pictures: output/over_the_pole");
    Ok(())
}
