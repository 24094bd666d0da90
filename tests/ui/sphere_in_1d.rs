use mpdata::prelude::*;

#[mpdata_model(dims(lon), coordinates = sphere)]
struct Model {
    psi: Scalar,
}

fn main() {}
