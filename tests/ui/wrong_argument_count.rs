use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(max(psi))]
    psi: Scalar,
}

fn main() {}
