use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), velocity = [u, v])]
struct Dust {
    dust: Scalar,
    u: Aux,
    v: Aux,
}

fn main() -> mpdata::Result<()> {
    let mut model = Dust::builder(Grid::sphere(180, 90)).dt(60).build()?;
    model.set_from("dust", &Input::open("aerosol.nc", "burden")?.fill(0.0))?;
    model.follow("u", Input::open("winds.nc", "u")?.select("level", 500.0))?;
    model.follow("v", Input::open("winds.nc", "v")?.select("level", 500.0))?;
    model.output(Netcdf::new("dust.nc").interval(3600.0))?;
    model.advance_to(5.0 * 86_400.0)?;
    Ok(())
}
