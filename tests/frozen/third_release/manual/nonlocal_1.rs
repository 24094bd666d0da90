fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, z))]
    struct Pond {
        #[rhs(2 * delta([3.5, 8]), scheme = euler_b)]
        algae: Scalar,
        #[define(exp(-integral(algae, z..)))]
        light: Derived,
        #[define(at(light, x = 3, z_min))]
        sensor: Derived,
        #[define(max(algae, [x]))]
        densest: Derived,
    }

    let mut pond = Pond::builder(Grid::new([Axis::periodic(8), Axis::rigid(11)])).dt(1).build()?;
    pond.advance(1)?;
    assert_eq!(pond.integral(&pond.algae), 2.0);
    assert_eq!(pond.evaluate("densest")?.dim(), (1, 11));
    assert!((pond.evaluate("sensor")?[[0, 0]] - f64::exp(-1.0)).abs() < 1e-15);
    Ok::<(), mpdata::Error>(())
}
