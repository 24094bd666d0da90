use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), velocity = [u, v])]
struct Smoke {
    smoke: Scalar,
    u: Aux,
    v: Aux,
}

fn main() -> mpdata::Result<()> {
    let steps = Adaptive::courant(0.8).max_dt(1800.0);
    let mut model = Smoke::builder(Grid::sphere(240, 120)).adaptive(steps).build()?;
    for name in ["u", "v"] {
        model.follow(name, Input::open("winds.nc", name)?.select("level", 500.0))?;
    }
    model.smoke.set(|[lon, lat]| (-100.0 * ((lon - 4.2).powi(2) + (lat - 1.0).powi(2))).exp());
    model.output(Netcdf::new("smoke.nc").interval(6.0 * 3600.0))?;
    model.advance_to(3.0 * 86_400.0)?;
    Ok(())
}
