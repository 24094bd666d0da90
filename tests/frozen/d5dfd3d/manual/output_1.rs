use mpdata::prelude::*;

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct ShallowWater {
    #[unit("m")]
    h: Scalar,
    #[rhs("-9.81 h ∇h")]
    q: Vector,
}

fn main() -> mpdata::Result<()> {
    let mut model = ShallowWater::builder(Grid::new([Axis::rigid(101); 2])).dt(0.05).build()?;
    model.h.set(|[x, _]| 1.0 + x / 1000.0);

    let maps = Plot::new("maps").interval(1.0).fields(["h"]).arrows(["q_x", "q_y"]).gif();
    model.output(maps.derive(
        "u",
        "m/s",
        |record| Ok(record.field("q_x")? / record.field("h")?),
    ))?;
    model.output(Gnuplot::new("sections").every(20).slice("y", 50).command("set grid"))?;
    model.output(Netcdf::new("pond.nc").interval(0.5))?;
    model.advance_to(10.0)?;
    Ok(())
}
