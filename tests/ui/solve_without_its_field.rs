use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(laplace(s) = 1)]
    psi: Aux,
}

fn main() {}
