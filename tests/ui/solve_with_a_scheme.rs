use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(laplace(psi) = s)]
    #[edge(x_min, flux = 1, scheme = backward)]
    psi: Aux,
}

fn main() {}
