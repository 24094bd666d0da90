//! A bump carried along a line (Jaruga et al. 2015).

use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Hello {
    psi: Scalar,
}

fn bump(x: f64) -> f64 {
    -0.5 + 1.0 / (1.0 + (0.1 * (x - 50.0)).powi(2))
}

fn main() -> mpdata::Result<()> {
    let mut model = Hello::builder(Grid::new([Axis::open(101)])).build()?;
    model.psi.set(|[x]| bump(x));
    model.advector_mut(0).fill(0.5);
    model.output(Plot::new("output/hello_world").every(20).trail().overwrite(true))?;
    model.advance(100)?;

    // The inflow keeps the value that the edge started with.
    let exact = |i: usize| bump((i as f64 - 50.0).max(0.0));
    let error =
        model.psi.view().indexed_iter().map(|(i, psi)| (psi - exact(i)).abs()).fold(0.0, f64::max);
    println!("largest error after 100 steps: {error:.6}");
    println!("Pictures: output/hello_world");
    Ok(())
}
