//! The box problem and the boundary layer, for a crate that depends on any release since 2048dc3. It takes the
//! same arguments as `pympdata_peer.py`, and likewise answers each number of steps on its input.

use std::error::Error;
use std::f64::consts::TAU;

use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
struct BoundaryLayer {
    /// The potential temperature, less `ambient`.
    #[rhs(-v.z * d_z(ambient) - sponge * tht)]
    #[rhs(div(km / 0.42 * grad(tht + ambient)), scheme = euler_b)]
    #[edge(z_min, flux = 0.01)]
    tht: Scalar,
    #[rhs(g * tht / 300 * e_z - sponge * v)]
    #[rhs(div(2 * km * strain(v)), scheme = euler_b)]
    #[edge(z_min, flux = -0.1 * norm(v) * v, scheme = euler_b)]
    v: Vector,
    #[define(300 * (1 + 1e-5 * max(z - 500, 0)))]
    ambient: Derived,
    #[define(max(z - 1000, 0) / 500 / 1020)]
    sponge: Derived,
    /// Smagorinsky's viscosity.
    #[define(powi(0.165 * length, 2) * sqrt(max(0, 2 * powi(norm(strain(v)), 2) - n2 / 0.42)))]
    km: Derived,
    #[define(min(0.845 * max(z, dz), (dx + dy + dz) / 3))]
    length: Derived,
    #[define(g / 300 * d_z(tht + ambient))]
    n2: Derived,
    g: f64,
}

fn serve(mut advance: impl FnMut(usize) -> mpdata::Result<Outcome>) -> Result<(), Box<dyn Error>> {
    for steps in std::io::stdin().lines() {
        advance(steps?.parse()?)?;
        println!("done");
    }
    Ok(())
}

macro_rules! boxed {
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
        serve(|steps| model.advance(steps))
    }};
}

/// It is turbulent before it is timed.
fn layer(shape: &[usize]) -> Result<(), Box<dyn Error>> {
    let [x, y] = [0, 1].map(|d| Axis::periodic(shape[d]).step(100.0));
    let grid = Grid::new([x, y, Axis::rigid(shape[2]).step(30.0)]);
    let mut model = BoundaryLayer::builder(grid).g(9.81).dt(10.0).threads(1).build()?;
    model.tht.set(|[x, y, z]| 0.01 * (x * x + x * y * y).sin() * (-z / 200.0).exp());
    model.advance(200)?;
    serve(|steps| model.advance(steps))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let shape = arguments[1..].iter().map(|n| n.parse()).collect::<Result<Vec<usize>, _>>()?;
    match (arguments[0].as_str(), shape.len()) {
        ("iga_fct", 2) => boxed!(shape, dims(x, y)),
        ("iga_fct", 3) => boxed!(shape, dims(x, y, z)),
        ("boundary_layer", 3) => layer(&shape),
        _ => Err(format!("there is no case {arguments:?}").into()),
    }
}
