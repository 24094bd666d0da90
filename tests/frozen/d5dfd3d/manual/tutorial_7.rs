use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
struct Ocean {
    /// The buoyancy's departure from the stratification.
    #[rhs(-n * n * v.z - sponge * b)]
    b: Scalar,
    #[rhs(b * e_z - cross(f * e_z, v) - sponge * v)]
    v: Vector,
    #[define(max(-z - 800, 0) / 200 / 3600)]
    sponge: Derived,
    n: f64,
    f: f64,
}

fn main() -> mpdata::Result<()> {
    let across = Axis::periodic(16).step(500.0).origin(-4000.0);
    let grid = Grid::new([across, across, Axis::rigid(21).step(50.0).origin(-1000.0)]);
    let mut model = Ocean::builder(grid).n(0.01).f(1e-4).dt(300.0).build()?;
    model.b.set(|[x, y, z]| 1e-4 * (-(x.hypot(y) / 1000.0).powi(2) + z / 200.0).exp());
    model.advance_to(6.0 * 3600.0)?;
    assert!(model.b.view().iter().all(|b| b.abs() <= 1e-4));
    Ok(())
}
