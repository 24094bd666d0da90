use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[define(x)]
    #[define(z)]
    a: Derived,
}

fn main() {}
