use mpdata::prelude::*;
use std::f64::consts::PI;

#[mpdata_model(dims(x, y), opts(iga, fct, tot))]
struct Swirl {
    dye: Scalar,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::rigid(33).step(1.0 / 32.0); 2]);
    let mut model = Swirl::builder(grid).dt(0.02).build()?;
    model.dye.set(|[x, _]| if x < 0.5 { 1.0 } else { 0.0 });
    let dye = model.integral(&model.dye);

    for _ in 0..50 {
        let strength = (PI * (model.time() + model.dt() / 2.0)).cos() / PI;
        model.set_stream_function(|[x, y]| strength * ((PI * x).sin() * (PI * y).sin()).powi(2));
        model.advance(1)?;
    }
    assert!((model.integral(&model.dye) - dye).abs() < 1e-12);
    Ok(())
}
