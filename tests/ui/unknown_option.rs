use mpdata::prelude::*;

#[mpdata_model(dims(x), opts(iga, ftc))]
struct Model {
    psi: Scalar,
}

fn main() {}
