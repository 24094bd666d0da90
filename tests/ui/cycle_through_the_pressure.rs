use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Model {
    #[rhs(d_x(v.x))]
    b: Scalar,
    #[rhs(b * e_z)]
    v: Vector,
}

fn main() {}
