use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Boussinesq {
    #[unit("K")]
    tht: Scalar,
    #[rhs(g * (tht - 300) / 300 * e_z)]
    v: Vector,
    g: f64,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::cyclic(201).step(10.0); 2]);
    let mut model = Boussinesq::builder(grid).dt(0.75).g(9.81).build()?;
    model.tht.set(|[x, z]| if (x - 1000.0).hypot(z - 260.0) <= 250.0 { 300.5 } else { 300.0 });
    model.output(Plot::new("bubble").every(100))?;
    model.advance(800)?;
    Ok(())
}
