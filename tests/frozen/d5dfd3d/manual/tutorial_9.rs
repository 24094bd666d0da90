use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
struct MixedLayer {
    #[rhs(-n2 * v.z)]
    #[rhs(div(km * grad(b + n2 * z)), scheme = euler_b)]
    #[edge(z_max, flux = -2e-7)]
    b: Scalar,
    #[rhs(b * e_z - cross(1e-4 * e_z, v))]
    #[rhs(div(2 * km * strain(v)), scheme = euler_b)]
    #[edge(z_max, flux = 1e-4 * e_x)]
    v: Vector,
    #[define(powi(0.17 * dz, 2) * sqrt(2) * norm(strain(v)))]
    km: Derived,
    #[define(mean(b + n2 * z, [x, y]))]
    #[unit("m/s²")]
    buoyancy: Derived,
    #[define(mean(v.z * v.z, [x, y, z]))]
    #[unit("m²/s²")]
    w_variance: Derived,
    n2: f64,
}

fn main() -> mpdata::Result<()> {
    let across = Axis::periodic(48).step(2.0);
    let grid = Grid::new([across, across, Axis::rigid(33).step(2.0).origin(-64.0)]);
    let steps = Adaptive::courant(0.7).max_dt(10.0);
    let mut model = MixedLayer::builder(grid).n2(1e-5).adaptive(steps).progress(true).build()?;
    model.b.set(|[x, y, z]| 1e-6 * (x * x + 3.0 * x * y + 7.0 * y * y).sin() * (z / 8.0).exp());
    model.output(Plot::new("profiles").interval(3600.0).fields(["buoyancy"]).trail())?;
    model.output(Netcdf::new("layer.nc").interval(600.0).fields(["buoyancy", "w_variance"]))?;
    model.advance_to(4.0 * 3600.0)?;
    Ok(())
}
