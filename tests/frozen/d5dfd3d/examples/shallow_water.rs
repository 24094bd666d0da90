//! A drop that spreads over a dry plane, against the exact solution (Jaruga et al. 2015).

mod support;

use mpdata::prelude::*;
use support::Variant;

const AXIS: Axis = Axis::open(320).step(0.05).origin(-7.975);

/// The exact depth at time `t`, in one or two dimensions.
fn exact<const N: usize>(at: [f64; N], t: f64) -> f64 {
    let radius = if N == 2 { (2.0 * t * t + 1.0).sqrt() } else { radius_in_1d(t) };
    (1.0 - at.iter().map(|x| x * x).sum::<f64>() / (radius * radius)).max(0.0)
        / radius.powi(N as i32)
}

/// Solves 2t = √(λ(λ−1)) + ln(√(λ−1) + √λ) for λ by bisection.
fn radius_in_1d(t: f64) -> f64 {
    let time = |r: f64| ((r * (r - 1.0)).sqrt() + ((r - 1.0).sqrt() + r.sqrt()).ln()) / 2.0;
    let halve = |(low, high): (f64, f64), _| match (low + high) / 2.0 {
        middle if time(middle) < t => (middle, high),
        middle => (low, middle),
    };
    (0..60).fold((1.0, 1.0 + 2.0 * t), halve).0
}

/// Each variant gives the least and greatest depth, and the largest error.
macro_rules! variant {
    ($name:literal, $gauge:ident, $($axis:ident),*) => {
        ($name, |plot| {
            #[mpdata_model(dims($($axis),*), opts($gauge, fct, dfl), vip = q / h)]
            struct Drop {
                h: Scalar,
                #[rhs("-g h ∇h")]
                q: Vector,
                #[default(1.0)]
                g: f64,
            }
            // Nearly dry cells pass Courant number 1, which does no harm here.
            let builder = Drop::builder(Grid::new(std::array::from_fn(|_| AXIS))).warnings(false);
            let mut model = builder.dt(0.01).vip_eps(1e-8).build()?;
            model.h.set(|at| exact(at, 0.0));
            support::advance(&mut model, 300, plot)?;

            let (h, time) = (model.h.view().to_owned(), model.time());
            model.h.set(|at| exact(at, time));
            let (min, max) = support::range(h.view());
            Ok([min, max, support::errors(h.view(), model.h.view()).0])
        })
    };
}

pub(crate) const VARIANTS: [Variant<[f64; 3]>; 4] = [
    variant!("1D abs fct", abs, x),
    variant!("1D iga fct", iga, x),
    variant!("2D abs fct", abs, x, y),
    variant!("2D iga fct", iga, x, y),
];

fn main() -> mpdata::Result<()> {
    println!("{:<12} {:>11} {:>11} {:>11}", "variant", "min h", "max h", "L∞ error");
    for (name, run) in VARIANTS {
        let [min, max, error] =
            run(Some(support::plot(&format!("shallow_water/{name}")).every(100).trail()))?;
        println!("{name:<12} {min:>11.1e} {max:>11.8} {error:>11.8}");
    }
    println!("Pictures: output/shallow_water");
    Ok(())
}
