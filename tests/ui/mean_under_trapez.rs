use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(-mean(psi, [x]))]
    psi: Scalar,
}

fn main() {}
