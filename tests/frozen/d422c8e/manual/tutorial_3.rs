use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Plume {
    #[rhs(chimney - smoke / lifetime)]
    #[rhs(kappa * laplace(smoke), scheme = euler_b)]
    smoke: Scalar,
    chimney: Aux,
    #[default(600.0)]
    lifetime: f64,
    kappa: f64,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::open(200).step(50.0)]);
    let mut model = Plume::builder(grid).dt(5.0).kappa(20.0).build()?;
    model.chimney.set(|[x]| if x == 1000.0 { 1e-3 } else { 0.0 });
    model.set_velocity(|_| [5.0]);
    model.advance_to(1200.0)?;
    model.lifetime = 60.0; // It starts to rain.
    model.advance_to(1500.0)?;
    Ok(())
}
