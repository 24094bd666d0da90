fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), velocity = [u, v])]
    struct Dust {
        dust: Scalar,
        u: Aux,
        v: Aux,
    }

    let mut model = Dust::builder(Grid::sphere(180, 90)).dt(60).build()?;
    let june =
        |name: &str| (1..=30).map(|day| format!("{name}_2024-06-{day:02}.nc")).collect::<Vec<_>>();
    model.follow("u", Input::series(june("u"), "u")?.starting("2024-06-10 12:00"))?;
    model.follow("v", Input::series(june("v"), "v")?)?;
    model.set_from("dust", &Input::open("aerosol.nc", "burden")?.starting("2024-06-10 12:00"))?;
    model.output(Netcdf::new("dust.nc").interval(3600.0))?; // its dates start on 10 June
    Ok::<(), mpdata::Error>(())
}
