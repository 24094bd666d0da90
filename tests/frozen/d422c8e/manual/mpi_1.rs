use mpdata::mpi::{self, Threading};
use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z))]
struct Tracer {
    psi: Scalar,
}

fn main() -> mpdata::Result<()> {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).unwrap();
    let grid = Grid::new([Axis::periodic(256); 3]);
    let mut model = Tracer::builder(grid).distributed(&universe.world()).build()?;
    model.psi.set(|[x, y, z]| if (x - 128.0).hypot(y - 128.0) < z / 4.0 { 1.0 } else { 0.0 });
    model.set_velocity(|_| [0.3, 0.2, 0.1]);
    model.advance(100)?;
    if let Some(whole) = model.gather(&model.psi) {
        println!("{}", whole[[158, 148, 200]]);
    }
    Ok(())
}
