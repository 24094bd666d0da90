fn main() -> mpdata::Result<()> {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, z), velocity = 0.5 * e_x)]
    struct River {
        #[rhs(div(0.01 * d_z(silt) * e_z), scheme = backward)]
        #[edge(x_min, inflow = 1 + sin(t / 60))]
        #[drift(-settling * e_z)]
        silt: Scalar,
        /// What has settled, per area.
        #[rhs(if z == 0 { settling * silt } else { 0 }, scheme = euler_b)]
        bed: Aux,
        #[rhs(0.01 * laplace(oxygen) - 0.1 * silt, scheme = euler_b)]
        #[edge(z_max, value = 9)]
        #[edge(z_min, flux = -0.001 * oxygen)]
        #[adjust(max(oxygen, 0))]
        oxygen: Scalar,
        #[default(0.02)]
        settling: f64,
    }

    let grid = Grid::new([Axis::open(100), Axis::rigid(11).step(0.2)]);
    let mut river = River::builder(grid).dt(1).build()?;
    river.advance(60)?;
    assert!(river.bed.view()[[0, 0]] > river.bed.view()[[20, 0]]);
    Ok::<(), mpdata::Error>(())
}
