use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    psi: Scalar,
    dt: f64,
}

fn main() {}
