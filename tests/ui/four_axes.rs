use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z, w))]
struct Model {
    psi: Scalar,
}

fn main() {}
