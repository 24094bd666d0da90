use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(grad(psi) = s * e_x)]
    psi: Aux,
}

fn main() {}
