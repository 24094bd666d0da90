use mpdata::prelude::*;

#[mpdata_model(opts(iga))]
struct Model {
    psi: Scalar,
}

fn main() {}
