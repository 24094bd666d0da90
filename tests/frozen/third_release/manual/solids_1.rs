fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, y), vip = v, prs_scheme = fft, solid = "(x − 10)² + (y − 8)² < 9")]
    struct Pier {
        #[rhs("0.05 ∇²v", scheme = euler_b)]
        #[edge(x_min, value = e_x)]
        #[edge(x_max, outflow)]
        #[edge(solid, value = 0)]
        v: Vector,
        #[edge(x_min, inflow = 1)]
        dye: Scalar,
    }

    let mut pier = Pier::builder(Grid::new([Axis::open(41), Axis::rigid(17)])).dt(0.2).build()?;
    pier.advance(200)?;
    assert!(pier.dye.view()[[10, 2]] > 0.99);
    assert_eq!(pier.dye.view()[[10, 8]], 0.0);
    Ok::<(), mpdata::Error>(())
}
