fn main() {
    use mpdata::prelude::*;

    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Convection {
        #[unit("K")]
        tht: Scalar,
        #[rhs(g * (tht - ambient) / ambient * e_z)]
        #[rhs("nu ∇²v", scheme = euler_b)]
        v: Vector,
        ambient: Aux,
        smoke: [Scalar; 2],
        #[default(9.81)]
        g: f64,
        nu: f64,
    }

    assert_eq!(Convection::ADVECTEES, ["tht", "v_x", "v_z", "smoke_0", "smoke_1"]);
}
