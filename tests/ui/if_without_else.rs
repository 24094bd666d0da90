use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(if x < 1 { 1 })]
    psi: Scalar,
}

fn main() {}
