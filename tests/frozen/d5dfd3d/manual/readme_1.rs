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

fn main() -> mpdata::Result<()> {
    let across = Axis::periodic(32).step(100.0);
    let grid = Grid::new([across, across, Axis::rigid(51).step(30.0)]);
    let mut model = BoundaryLayer::builder(grid).g(9.81).dt(10.0).build()?;
    model.tht.set(|[x, y, z]| 0.01 * (x * x + x * y * y).sin() * (-z / 200.0).exp());
    model.output(Plot::new("layer").interval(1200.0).fields(["tht", "v_z"]))?;
    model.advance_to(12_000.0)?;
    Ok(())
}
