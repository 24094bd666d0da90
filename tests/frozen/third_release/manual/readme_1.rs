use mpdata::prelude::*;

#[mpdata_model(dims(x, y), vip = q / h, vip_scheme = predictor, opts(iga, fct, dfl))]
struct Pond {
    #[unit("m")]
    h: Scalar,
    #[rhs("-g h ∇h")]
    q: Vector,
    #[default(9.81)]
    g: f64,
}

fn main() -> mpdata::Result<()> {
    let mut pond = Pond::builder(Grid::new([Axis::rigid(101).step(10.0); 2])).dt(0.5).build()?;
    pond.h.set(|[x, y]| 1.0 + 0.1 * (-((x - 300.0).hypot(y - 400.0) / 50.0).powi(2)).exp());
    pond.output(Netcdf::new("pond.nc").interval(30.0))?;
    pond.advance_to(120.0)?;
    Ok(())
}
