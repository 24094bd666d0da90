use mpdata::prelude::*;

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct ShallowWater {
    h: Scalar,
    #[rhs("-g h ∇h")]
    q: Vector,
    #[default(9.81)]
    g: f64,
}

fn main() -> mpdata::Result<()> {
    let mut pond = ShallowWater::builder(Grid::new([Axis::rigid(41); 2])).dt(0.1).build()?;
    pond.h.set(|[x, y]| 1.0 + 0.1 * (-((x - 20.0).hypot(y - 20.0) / 3.0).powi(2)).exp());
    pond.advance(20)?;
    println!("Courant number {:.3}, q_x {:.4}", pond.courant(), pond.q[0].view()[[26, 20]]);
    Ok(())
}
