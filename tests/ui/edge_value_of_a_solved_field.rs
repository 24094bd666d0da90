use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_min, value = psi)]
    s: Scalar,
    #[solve(laplace(psi) = s)]
    psi: Aux,
}

fn main() {}
