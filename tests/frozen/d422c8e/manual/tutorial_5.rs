use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Boussinesq {
    #[unit("K")]
    tht: Scalar,
    #[rhs("g (tht − tht_ref) / tht_ref · e_z")]
    #[rhs("nu ∇²v", scheme = euler_b)]
    #[unit("m/s")]
    v: Vector,
    #[default(9.81)]
    g: f64,
    tht_ref: f64,
    nu: f64,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::periodic(200).step(10.0), Axis::rigid(201).step(10.0)]);
    let steps = Adaptive::courant(0.5).max_dt(2.0);
    let mut model =
        Boussinesq::builder(grid).tht_ref(300.0).nu(1.0).adaptive(steps).progress(true).build()?;
    model.tht.set(|[x, z]| if (x - 1000.0).hypot(z - 300.0) <= 250.0 { 300.5 } else { 300.0 });
    model.output(Plot::new("convection").interval(120.0).fields(["tht", "v_z"]).gif())?;
    model.advance_to(840.0)?;
    Ok(())
}
