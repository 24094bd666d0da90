fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x), vip = q / h, bed = b)]
    struct Beach {
        h: Scalar,
        #[rhs("−9.81 h ∇(h + b)")]
        q: Vector,
        b: Aux,
    }

    let mut beach = Beach::builder(Grid::new([Axis::rigid(201).step(5.0)])).dt(0.5).build()?;
    let ground = |x: f64| (x - 900.0) / 100.0;
    beach.b.set(|[x]| ground(x));
    beach.h.set(|[x]| (0.3 * (-(x / 100.0).powi(2)).exp() - ground(x)).max(0.0));
    assert_eq!(beach.h.view()[184], 0.0);
    beach.advance_to(185)?;
    assert!(beach.h.view()[184] > 0.05);
    Ok::<(), mpdata::Error>(())
}
