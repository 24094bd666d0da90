use mpdata::prelude::*;

#[mpdata_model(dims(x, y), opts(iga, fct, div_3rd), stream_function = swirl)]
struct Swirl {
    dye: Scalar,
    #[define(cos(pi * t) / pi * powi(sin(pi * x) * sin(pi * y), 2))]
    swirl: Derived,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::rigid(33).step(1.0 / 32.0); 2]);
    let mut model = Swirl::builder(grid).dt(0.02).build()?;
    model.dye.set(|[x, _]| if x < 0.5 { 1.0 } else { 0.0 });
    let dye = model.integral(&model.dye);
    model.advance_to(1.0)?;
    assert!((model.integral(&model.dye) - dye).abs() < 1e-12);
    Ok(())
}
