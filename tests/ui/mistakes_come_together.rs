use mpdata::prelude::*;

#[mpdata_model(dims(x), opts(tto))]
struct Model {
    #[rhs(-kk * psi)]
    psi: Scalar,
    #[rhs(grad(psi))]
    phi: Scalar,
    k: f64,
}

fn main() {}
