use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(sqtr(x))]
    psi: Scalar,
}

fn main() {}
