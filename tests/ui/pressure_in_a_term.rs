use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Model {
    #[rhs(-grad(p), scheme = euler_b)]
    v: Vector,
    #[define(2 * pressure)]
    p: Derived,
}

fn main() {}
