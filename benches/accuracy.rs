//! Prints the tables of error against run time in `docs/choosing.md`.
//!
//! `cargo bench --bench accuracy` takes about three minutes.

#[path = "../examples/deformation.rs"]
#[allow(dead_code, reason = "the example is a whole program")]
mod deformation;

use std::time::Instant;

use deformation::{Run, VARIANTS};
use mpdata::Result;
use mpdata::prelude::*;

/// A run is repeated until it has taken this long, and its best time counts.
const SECONDS_PER_FIGURE: f64 = 1.5;

/// The time for which the vortex turns. Its centre goes round one and a half times.
const DURATION: f64 = 5.0;

/// A smooth front that is wound up by a steady vortex, at time `t`.
fn wound([x, y]: [f64; 2], t: f64) -> f64 {
    let (sin, cos) = (2.0 * t * (-x * x - y * y).exp()).sin_cos();
    1.0 + (x * cos + y * sin).tanh()
}

/// Gives the l₂ error on `n`² points, relative to the departure from the mean.
macro_rules! vortex {
    ($($option:ident),*) => {
        |n| {
            #[mpdata_model(dims(x, y), opts($($option),*), stream_function = "exp(−x² − y²)")]
            struct Vortex {
                psi: Scalar,
            }
            let builder = Vortex::builder(Grid::new([Axis::open(n).step(12.0 / (n - 1) as f64).origin(-6.0); 2]));
            let mut model = builder.adaptive(Adaptive::courant(0.8)).threads(1).build()?;
            model.psi.set(|at| wound(at, 0.0));
            model.advance_to(DURATION)?;
            let found = model.psi.view().to_owned();
            model.psi.set(|at| wound(at, DURATION));
            let [error, size] = [found - model.psi.view(), &model.psi.view() - 1.0].map(|values| values.pow2().sum());
            Ok((error / size).sqrt())
        }
    };
}

/// In the order of the example's variants.
const VORTICES: [fn(usize) -> Result<f64>; VARIANTS.len()] = [
    vortex!(fct),
    vortex!(iga, fct),
    vortex!(iga, tot, fct),
    vortex!(iga, div_3rd, fct),
    vortex!(iga, div_3rd),
];

/// Prints the error of each variant on each size, and its best time.
fn table(
    sizes: [usize; 3],
    heading: fn(usize) -> String,
    run: impl Fn(usize, usize) -> Result<f64>,
) -> Result<()> {
    println!("| options | {} |", sizes.map(|n| format!("{} | s", heading(n))).join(" | "));
    println!("| --- |{}", " ---: |".repeat(2 * sizes.len()));
    for (variant, (name, _)) in VARIANTS.into_iter().enumerate() {
        print!("| `{}` |", name.replace(' ', ", "));
        for n in sizes {
            let (mut error, mut best, first) = (f64::NAN, f64::MAX, Instant::now());
            while first.elapsed().as_secs_f64() < SECONDS_PER_FIGURE {
                let start = Instant::now();
                error = run(variant, n)?;
                best = best.min(start.elapsed().as_secs_f64());
            }
            print!(" {error:.1e} | {best:.2} |");
        }
        println!();
    }
    println!();
    Ok(())
}

fn main() -> Result<()> {
    table([256, 512, 1024], |n| format!("{n}²"), |variant, n| VORTICES[variant](n))?;
    table(
        [120, 240, 480],
        |n| format!("{} × {n}", 2 * n),
        |variant, n| VARIANTS[variant].1(Run { n, threads: Some(1), plot: None }),
    )
}
