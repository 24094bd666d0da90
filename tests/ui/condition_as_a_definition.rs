use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[define(psi > 0)]
    wet: Derived,
}

fn main() {}
