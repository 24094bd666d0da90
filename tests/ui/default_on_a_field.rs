use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[default(1.0)]
    psi: Scalar,
}

fn main() {}
