//! The flow in a square box whose lid slides, at Reynolds number 100 (Ghia et al. 1982).

mod support;

use mpdata::Result;
use mpdata::prelude::*;

const CELLS: usize = 32;

/// Heights on the middle line, each with the published u there.
pub(crate) const GHIA: [(f64, f64); 9] = [
    (0.0547, -0.03717),
    (0.1719, -0.10150),
    (0.2813, -0.15662),
    (0.4531, -0.21090),
    (0.5, -0.20581),
    (0.6172, -0.13641),
    (0.7344, 0.00332),
    (0.8516, 0.23151),
    (0.9531, 0.68717),
];

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
pub(crate) struct Cavity {
    /// The side walls come last, so the corners are at rest.
    #[rhs("nu ∇²v", scheme = euler_b)]
    #[edge(z_max, value = e_x)]
    #[edge(z_min, value = 0)]
    #[edge(x, value = 0)]
    pub v: Vector,
    #[define("‖v‖")]
    speed: Derived,
    #[define("∇×v")]
    vorticity: Derived,
    #[default(0.01)]
    nu: f64,
}

impl Cavity {
    /// u at a height on the middle line.
    pub(crate) fn u_at(&self, z: f64) -> f64 {
        let (u, level) = (self.v[0].view(), z * CELLS as f64);
        let [below, above] = [0, 1].map(|up| u[[CELLS / 2, level as usize + up]]);
        below + level.fract() * (above - below)
    }
}

/// The steady flow.
pub(crate) fn run(plot: Option<Plot>) -> Result<Cavity> {
    let side = Axis::rigid(CELLS + 1).step(1.0 / CELLS as f64);
    let mut model = Cavity::builder(Grid::new([side; 2])).dt(side.spacing() / 2.0).build()?;
    support::advance(&mut model, 32 * CELLS, plot)?;
    Ok(model)
}

fn main() -> Result<()> {
    let plot = support::plot("cavity").every(128).fields(["speed", "vorticity"]).contours(12);
    let model = run(Some(plot))?;
    println!("{:>7} {:>9} {:>9}", "z", "u", "published");
    for (z, published) in GHIA {
        println!("{z:>7.4} {:>9.5} {published:>9.5}", model.u_at(z));
    }
    println!("Pictures: output/cavity");
    Ok(())
}
