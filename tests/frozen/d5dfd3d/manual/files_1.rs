use mpdata::prelude::*;
use std::path::Path;

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct Basin {
    #[unit("m")]
    h: Scalar,
    #[rhs("-9.81 h ∇(h + bottom)")]
    q: Vector,
    bottom: Aux,
}

fn main() -> mpdata::Result<()> {
    let mut model = Basin::builder(Grid::new([Axis::rigid(201).step(1e3); 2])).dt(5.0).build()?;
    if Path::new("run/checkpoint.h5").exists() {
        model.restore("run/checkpoint.h5")?;
    } else {
        model.load("bottom", "basin.nc", "elevation")?;
        model.load("h", "basin.nc", "depth")?;
    }
    model.output(Hdf5::new("run").interval(3600.0).compress(4))?;
    model.output(Checkpoint::new("run/checkpoint.h5").interval(86_400.0))?;
    model.advance_to(30.0 * 86_400.0)?;
    model.checkpoint("run/checkpoint.h5")
}
