fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, z), coordinates = terrain, vip = v, prs_scheme = fft)]
    struct Ridge {
        #[rhs(-1e-4 * v.z)]
        b: Scalar,
        #[rhs(b * e_z)]
        v: Vector,
    }

    let grid =
        Grid::new([Axis::periodic(80).step(250.0).origin(-1e4), Axis::rigid(41).step(250.0)]);
    let ground = |x: f64| 500.0 * (-(x / 2e3).powi(2)).exp();
    let builder = Ridge::builder(grid).heights(|[x, z]| z + ground(x) * (1.0 - z / 1e4));
    let mut model = builder.dt(10).build()?;
    model.v.set(|_| [10.0, 0.0]);
    model.advance(20)?;
    // The wind climbs the near side.
    assert!(model.v[1].view()[[35, 0]] > 1.0);
    Ok::<(), mpdata::Error>(())
}
