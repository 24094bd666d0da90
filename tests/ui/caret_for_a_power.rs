use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(-psi ^ 2)]
    psi: Scalar,
}

fn main() {}
