use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(dy)]
    psi: Scalar,
}

fn main() {}
