use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(nu * laplace(psi))]
    psi: Scalar,
    nu: f64,
}

fn main() {}
