use mpdata::prelude::*;

#[mpdata_model(dims(x, z), opts(nug, iga, fct), vip = v, prs_scheme = fft)]
struct Anelastic {
    v: Vector,
}

fn main() -> mpdata::Result<()> {
    let z = Axis::rigid(41).step(250.0);
    let grid = Grid::new([Axis::periodic(64).step(250.0), z]);
    let mut model = Anelastic::builder(grid).dt(5.0).build()?;
    for ((_, k), density) in model.g_factor_mut().indexed_iter_mut() {
        *density = 1.2 * (-z.coordinate(k) / 8000.0).exp();
    }
    model.advance(1)?;
    Ok(())
}
