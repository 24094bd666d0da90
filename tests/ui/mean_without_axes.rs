use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[define("mean(∇psi)")]
    a: Derived,
    #[define(mean(psi, []))]
    b: Derived,
}

fn main() {}
