use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft, rhs_scheme = euler_b)]
struct Channel {
    #[rhs(0.01 * laplace(heat))]
    #[edge(x_min, inflow = 0)]
    #[edge(z_min, flux = if x > 1 && x < 2 { 0.1 } else { 0 })]
    heat: Scalar,
    #[rhs(0.01 * laplace(v))]
    #[edge(x_min, value = 4 * z * (1 - z) * e_x)]
    #[edge(x_max, outflow)]
    #[edge(z, value = 0)]
    v: Vector,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::open(81).step(0.05), Axis::rigid(21).step(0.05)]);
    let mut model = Channel::builder(grid).dt(0.02).build()?;
    model.v.set(|[_, z]| [4.0 * z * (1.0 - z), 0.0]);
    model.advance_to(1.0)?;
    // All the heat that has entered is still in the channel.
    assert!((model.integral(&model.heat) - 0.1 * 0.95).abs() < 1e-6);
    Ok(())
}
