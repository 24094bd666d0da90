//! The rising bubble on MPI ranks. `.distributed(&world)` is the only change to the model.
//!
//! ```sh
//! cargo build --release --features mpi --example distributed
//! mpirun -n 2 target/release/examples/distributed
//! ```

use mpdata::mpi::{self, Threading};
use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Boussinesq {
    #[unit("K")]
    tht: Scalar,
    #[rhs(9.81 * (tht - 300) / 300 * e_z)]
    v: Vector,
}

fn main() -> mpdata::Result<()> {
    let (universe, _) =
        mpi::initialize_with_threading(Threading::Funneled).expect("MPI starts only once");
    let grid = Grid::new([Axis::periodic(400).step(5.0), Axis::rigid(401).step(5.0)]);
    let mut model = Boussinesq::builder(grid)
        .dt(0.375)
        .distributed(&universe.world())
        .progress(true)
        .build()?;
    model.tht.set(|[x, z]| if (x - 1000.0).hypot(z - 300.0) <= 250.0 { 300.5 } else { 300.0 });
    model.output(Plot::new("output/distributed").every(400).fields(["tht"]).overwrite(true))?;

    let heat = model.integral(&model.tht);
    model.advance(1600)?;
    let change = model.integral(&model.tht) / heat - 1.0;
    if let Some(w) = model.gather(&model.v[1]) {
        println!("fastest updraught: {:.4} m/s", w.fold(0.0_f64, |a, &b| a.max(b)));
        println!("relative change of heat: {change:.1e}");
        println!("Pictures: output/distributed");
    }
    Ok(())
}
