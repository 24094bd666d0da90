fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
    struct Ocean {
        h: Scalar,
        #[rhs("-9.81 h ∇h + 1.458e-4 sin(lat) [q.lat, -q.lon]")]
        q: Vector,
    }

    let mut model = Ocean::builder(Grid::sphere(64, 32)).dt(120).build()?;
    model.h.set(|[lon, lat]| 4000.0 + (-50.0 * ((lon - 3.0).powi(2) + lat * lat)).exp());
    let volume = model.integral(&model.h);
    model.advance(50)?;
    assert!((model.integral(&model.h) / volume - 1.0).abs() < 1e-13);
    Ok::<(), mpdata::Error>(())
}
