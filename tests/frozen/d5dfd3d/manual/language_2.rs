fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Eddies {
        #[rhs(div(stress), scheme = euler_b)]
        v: Vector,
        #[define(2 * km * strain(v))]
        stress: Derived,
        #[define("(0.2 Δx)² ‖strain(v)‖")]
        km: Derived,
        #[define(mean(v.x, [x]))]
        #[unit("m/s")]
        wind: Derived,
    }

    let grid = Grid::new([Axis::periodic(8), Axis::rigid(5)]);
    let mut model = Eddies::builder(grid).dt(0.1).build()?;
    model.v.set(|[_, z]| [z, 0.0]);
    assert_eq!(model.evaluate("stress_xz")?.dim(), (8, 5));
    assert_eq!(model.evaluate("wind")?[[0, 3]], 3.0);
    Ok::<(), mpdata::Error>(())
}
