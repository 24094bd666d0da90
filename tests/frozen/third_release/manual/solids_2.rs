fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x), vip = q / h, vip_scheme = predictor, opts(iga, fct, dfl))]
    struct Sound {
        h: Scalar,
        #[rhs("−g h ∇h")]
        #[edge(x, outflow = sqrt(g * depth) * (h - depth))]
        q: Vector,
        g: f64,
        depth: f64,
    }

    let grid = Grid::new([Axis::open(201).step(100.0)]);
    let mut sound = Sound::builder(grid).g(9.81).depth(10.0).dt(4).build()?;
    sound.h.set(|[x]| 10.0 + 0.01 * (-((x - 10e3) / 1e3).powi(2)).exp());
    sound.advance_to(1600)?;
    assert!(sound.h.view().iter().all(|h| (h - 10.0).abs() < 1e-4));
    Ok::<(), mpdata::Error>(())
}
