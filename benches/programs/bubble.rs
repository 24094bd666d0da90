//! The 3D bubble as a user's program, whose term is edited to time a rebuild.

use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
struct Bubble {
    tht: Scalar,
    #[rhs(tht / 30 * e_z)]
    v: Vector,
}

fn main() -> mpdata::Result<()> {
    let across = Axis::periodic(64).step(100.0).origin(-3200.0);
    let grid = Grid::new([across, across, Axis::rigid(51).step(30.0)]);
    let mut model = Bubble::builder(grid).dt(5).build()?;
    model.tht.set(|[x, y, z]| 0.5 * (-(x.hypot(y).hypot(z - 500.0) / 300.0).powi(2)).exp());
    model.output(Plot::new("bubble").every(20))?;
    model.advance(100)?;
    Ok(())
}
