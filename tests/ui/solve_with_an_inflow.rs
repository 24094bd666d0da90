use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(laplace(psi) = s)]
    #[edge(x_min, inflow = 1)]
    psi: Aux,
}

fn main() {}
