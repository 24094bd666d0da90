fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x), velocity = 0.5)]
    struct River {
        #[rhs(div(k * grad(dye)), scheme = euler_b)]
        dye: Scalar,
        k: Aux,
    }

    let builder = River::builder(Grid::new([Axis::open(100)]));
    let mut river = builder.dt(1).adaptive(Adaptive::courant(0.8)).build()?;
    assert_eq!(river.step_limit().to_string(), "2, set by the flow at [0]");

    // Rapids mix the water.
    river.k.set(|[x]| if (40.0..=42.0).contains(&x) { 5.0 } else { 0.1 });
    let limit = river.step_limit();
    assert_eq!(limit.dt, 0.1);
    assert_eq!(limit.cause, "the term `div(k * grad(dye))` of `dye` at [41]");
    river.advance(1)?;
    assert!(river.dt() < limit.dt);
    Ok::<(), mpdata::Error>(())
}
