use mpdata::prelude::*;

#[mpdata_model(dims(x), options(iga))]
struct Model {
    psi: Scalar,
}

fn main() {}
