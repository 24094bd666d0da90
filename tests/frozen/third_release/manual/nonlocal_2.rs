fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;
    use std::f64::consts::{PI, TAU};

    #[mpdata_model(dims(x, y), stream_function = -psi)]
    struct Rossby {
        #[rhs(-beta * d_x(psi))]
        q: Scalar,
        #[solve(laplace(psi) - psi / (radius * radius) = q)]
        #[edge(y, value = 0)]
        psi: Aux,
        beta: f64,
        radius: f64,
    }

    let channel = Grid::new([Axis::periodic(32).step(TAU / 32.0), Axis::rigid(17).step(PI / 16.0)]);
    let mut model = Rossby::builder(channel).beta(1.0).radius(1.0).dt(0.1).build()?;
    model.q.set(|[x, y]| -0.3 * x.sin() * y.sin());

    // The wave moves west by a quarter of its length.
    model.advance_to(1.5 * PI)?;
    assert!((model.psi.view()[[0, 8]] - 0.1).abs() < 1e-3);
    Ok::<(), mpdata::Error>(())
}
