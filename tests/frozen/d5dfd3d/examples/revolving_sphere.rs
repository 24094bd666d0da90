//! A sphere that revolves around the diagonal of a cube (Jaruga et al. 2015).
//!
//! With the argument `first`, it runs the smooth sphere of the paper's first version.

mod support;

use std::f64::consts::PI;

use mpdata::prelude::*;
use support::Variant;

struct Problem {
    axis: Axis,
    dt: f64,
    steps: usize,
    sphere: fn([f64; 3]) -> f64,
}

const PUBLISHED: Problem = Problem {
    axis: Axis::open(59).step(100.0 / 58.0),
    dt: 0.036 * PI,
    steps: 556,
    sphere: |at| {
        if distance(at, [-1.0, 1.0, 1.0], 25.0 / 3_f64.sqrt()) <= 15.0 { 4.0 } else { 0.0 }
    },
};

const FIRST: Problem = Problem {
    axis: Axis::open(41).step(2.5),
    dt: 0.2,
    steps: 1570,
    sphere: |at| (4.0 - 4.0 * distance(at, [-1.0, -1.0, 2.0], 17.5 / 6_f64.sqrt()) / 17.5).max(0.0),
};

/// The distance from the point that lies `scale` times `direction` from the middle of the cube.
fn distance(at: [f64; 3], direction: [f64; 3], scale: f64) -> f64 {
    (0..3).map(|d| (at[d] - 50.0 - scale * direction[d]).powi(2)).sum::<f64>().sqrt()
}

/// Each variant gives the maximum, and the L∞ and L2 errors.
macro_rules! variant {
    ($name:literal, $problem:ident, $passes:literal $(, $option:ident)*) => {
        ($name, |plot| {
            #[mpdata_model(dims(x, y, z), opts($($option),*))]
            struct Sphere {
                psi: Scalar,
            }
            let Problem { axis, dt, steps, sphere } = $problem;
            let mut model = Sphere::builder(Grid::new([axis; 3])).dt(dt).n_iters($passes).build()?;
            model.psi.set(sphere);
            model.set_velocity(|[x, y, z]| [z - y, x - z, y - x].map(|arm| 0.1 / 3_f64.sqrt() * arm));
            let start = model.psi.view().to_owned();
            support::advance(&mut model, steps, plot.map(|plot| plot.every(steps)))?;

            let (largest, rms) = support::errors(model.psi.view(), start.view());
            Ok([support::range(model.psi.view()).1, largest, rms / model.time()])
        })
    };
}

pub(crate) const VARIANTS: [Variant<[f64; 3]>; 3] = [
    variant!("upwind", PUBLISHED, 1),
    variant!("basic", PUBLISHED, 2),
    variant!("iga fct", PUBLISHED, 2, iga, fct),
];

pub(crate) const FIRST_VARIANTS: [Variant<[f64; 3]>; 2] =
    [variant!("abs /4", FIRST, 4, abs), variant!("abs tot /4", FIRST, 4, abs, tot)];

fn main() -> mpdata::Result<()> {
    // Each slice goes through the centre of the sphere.
    let (variants, slice) = match std::env::args().nth(1).as_deref() {
        None => (&VARIANTS[..], 37),
        Some("first") => (&FIRST_VARIANTS[..], 26),
        Some(other) => {
            return Err(mpdata::Error::other(format!(
                "unknown argument {other:?}; give `first` or nothing"
            )));
        }
    };
    println!("{:<12} {:>11} {:>11} {:>11}", "variant", "max", "L∞", "L2");
    for (name, run) in variants {
        let [max, largest, l2] = run(Some(
            support::plot(&format!("revolving_sphere/{name}")).slice("z", slice).contours(7),
        ))?;
        println!("{name:<12} {max:>11.8} {largest:>11.8} {l2:>11.8}");
    }
    println!("Pictures: output/revolving_sphere");
    Ok(())
}
