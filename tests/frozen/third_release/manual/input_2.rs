fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(lon, lat), coordinates = sphere)]
    struct Sea {
        temperature: Scalar,
    }

    let degrees = |n, from: f64| Axis::open(n).step(0.1_f64.to_radians()).origin(from.to_radians());
    let mut sea = Sea::builder(Grid::new([degrees(101, -2.0), degrees(61, 53.0)])).build()?;
    let surface = Input::open("nemo_grid_T.nc", "tos")?.starting("2024-06-01").fill(10.0);
    sea.set_from("temperature", &surface)?;
    let off_helgoland = surface.at([7.7, 54.2])?;
    Ok::<(), mpdata::Error>(())
}
