use mpdata::prelude::*;

#[mpdata_model(dims(x, x))]
struct Model {
    psi: Scalar,
}

fn main() {}
