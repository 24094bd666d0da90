//! The box problem, for a crate that depends on an earlier release. It takes the same arguments as
//! `pympdata_peer.py`, and likewise answers each number of steps on its input.

use std::f64::consts::TAU;

use mpdata::prelude::*;

macro_rules! serve {
    ($shape:ident, $($arguments:tt)*) => {{
        #[mpdata_model($($arguments)*)]
        struct Tracer {
            psi: Scalar,
        }
        let grid = Grid::new(std::array::from_fn(|d| Axis::periodic($shape[d])));
        let mut model = Tracer::builder(grid).threads(1).build()?;
        let wave = |(x, &n): (f64, &usize)| (TAU * x / n as f64).sin();
        model.psi.set(|at| 2.0 + at.into_iter().zip(&$shape).map(wave).product::<f64>());
        model.set_velocity(|_| std::array::from_fn(|d| [0.2, -0.15, 0.1][d]));
        for steps in std::io::stdin().lines() {
            model.advance(steps?.parse::<usize>()?)?;
            println!("done");
        }
    }};
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let shape = arguments[1..].iter().map(|n| n.parse()).collect::<Result<Vec<usize>, _>>()?;
    match (arguments[0].as_str(), shape.len()) {
        ("iga_fct", 1) => serve!(shape, dims(x)),
        ("iga_fct", 2) => serve!(shape, dims(x, y)),
        ("iga_fct", 3) => serve!(shape, dims(x, y, z)),
        ("basic", 2) => serve!(shape, dims(x, y), opts()),
        _ => return Err(format!("there is no case {arguments:?}").into()),
    }
    Ok(())
}
