use mpdata::prelude::*;

#[mpdata_model(dims(x, z), coordinates = terrain)]
struct Model {
    s: Scalar,
    #[solve(laplace(psi) = s)]
    psi: Aux,
}

fn main() {}
