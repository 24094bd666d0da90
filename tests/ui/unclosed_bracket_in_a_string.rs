use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs("2 (1 + x")]
    psi: Scalar,
}

fn main() {}
