use mpdata::prelude::*;

#[mpdata_model(dims(x, y), vip = q / h, bed = b)]
struct Lake {
    h: Scalar,
    #[rhs("-9.81 h ∇(h + b)")]
    q: Vector,
    b: Aux,
}

fn main() -> mpdata::Result<()> {
    let mut lake = Lake::builder(Grid::new([Axis::rigid(41).origin(-20.0); 2])).dt(0.1).build()?;
    let bowl = |[x, y]: [f64; 2]| (x * x + y * y) / 200.0 - 1.0;
    lake.b.set(bowl);
    lake.h.set(|at| (0.01 * at[0] - bowl(at)).max(0.0));
    lake.advance(100)?;
    println!("depth on the western shore: {:.3}", lake.h.view()[[6, 20]]);
    Ok(())
}
