use mpdata::Checkpoint;
use mpdata::prelude::*;
use std::path::Path;

#[mpdata_model(dims(x, y), vip = q / h, bed = bottom)]
struct Basin {
    #[unit("m")]
    h: Scalar,
    #[rhs("-9.81 h ∇(h + bottom)")]
    q: Vector,
    bottom: Aux,
}

fn main() -> mpdata::Result<()> {
    let mut model = Basin::builder(Grid::new([Axis::rigid(201).step(1e3); 2])).dt(5.0).build()?;
    if Path::new("run/checkpoint.nc").exists() {
        model.restore("run/checkpoint.nc")?;
    } else {
        model.bottom.set(|[x, _]| -1e-4 * x);
        model.h.set(|[x, y]| 50.0 + 1e-4 * x + 1e-6 * y);
    }
    model.output(Netcdf::new("run/basin.nc").interval(3600.0))?;
    model.output(Checkpoint::new("run/checkpoint.nc").interval(86_400.0))?;
    model.advance_to(30.0 * 86_400.0)?;
    model.checkpoint("run/checkpoint.nc")
}
