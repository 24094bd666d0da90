use mpdata::prelude::*;

#[mpdata_model(dims(x), opts(iga, abs))]
struct Model {
    psi: Scalar,
}

fn main() {}
