use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(div(psi * grad(psi)) = s)]
    psi: Aux,
}

fn main() {}
