use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Model {
    #[rhs(0.1 * [v.z, -v.x] + laplace(v))]
    v: Vector,
}

fn main() {}
