use mpdata::prelude::*;

#[mpdata_model(dims(x, z), coordinates = terrain, vip = v, prs_scheme = fft)]
struct LeeWaves {
    #[rhs(-1e-4 * v.z - sponge * b)]
    b: Scalar,
    #[rhs(b * e_z - sponge * (v - 10 * e_x))]
    v: Vector,
    #[define(0.02 * powi(max(max(z / 8e3 - 1, abs(x) / 10e3 - 2), 0), 2))]
    sponge: Derived,
}

fn main() -> mpdata::Result<()> {
    let grid =
        Grid::new([Axis::periodic(150).step(400.0).origin(-30e3), Axis::rigid(65).step(250.0)]);
    let ground = |x: f64| 500.0 / (1.0 + (x / 2e3).powi(2));
    let builder = LeeWaves::builder(grid).heights(|[x, z]| z + ground(x) * (1.0 - z / 16e3));
    let mut model = builder.dt(10.0).build()?;
    model.v.set(|_| [10.0, 0.0]);
    model.output(Plot::new("lee").interval(1200.0).fields(["v_z"]))?;
    model.advance_to(3600.0)?;
    Ok(())
}
