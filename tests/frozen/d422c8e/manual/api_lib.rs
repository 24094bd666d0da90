fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h)]
    struct ShallowWater {
        h: Scalar,
        #[rhs("-g h ∇h")] // or #[rhs(-g * h * grad(h))]
        q: Vector,
        #[default(9.81)]
        g: f64,
    }

    let mut pond = ShallowWater::builder(Grid::new([Axis::rigid(41); 2])).dt(0.05).build()?;
    pond.h.set(|[x, y]| if (x - 20.0).hypot(y - 20.0) < 5.0 { 1.1 } else { 1.0 });
    let volume = pond.integral(&pond.h);
    pond.advance(50)?;
    assert!((pond.integral(&pond.h) - volume).abs() < 1e-10);
    Ok::<(), mpdata::Error>(())
}
