use mpdata::prelude::*;

#[mpdata_model(dims(x), real = f16)]
struct Model {
    psi: Scalar,
}

fn main() {}
