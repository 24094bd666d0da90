use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(laplace(psi) = s)]
    #[edge(x_min, value = 2 * psi)]
    psi: Aux,
}

fn main() {}
