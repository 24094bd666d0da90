use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[define(mean(psi, [x, y]))]
    a: Derived,
}

fn main() {}
