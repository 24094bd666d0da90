use mpdata::prelude::*;

#[mpdata_model(dims(x, z), coordinates = terain)]
struct Model {
    psi: Scalar,
}

fn main() {}
