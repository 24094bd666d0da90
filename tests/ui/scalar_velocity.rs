use mpdata::prelude::*;

#[mpdata_model(dims(x, z), velocity = z)]
struct Model {
    psi: Scalar,
}

fn main() {}
