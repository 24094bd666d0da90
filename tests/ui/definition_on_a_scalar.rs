use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[define(x)]
    psi: Scalar,
}

fn main() {}
