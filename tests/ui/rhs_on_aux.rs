use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    psi: Scalar,
    #[rhs(psi)]
    b: Aux,
}

fn main() {}
