use mpdata::prelude::*;

#[mpdata_model(dims(z), coordinates = terrain)]
struct Model {
    psi: Scalar,
}

fn main() {}
