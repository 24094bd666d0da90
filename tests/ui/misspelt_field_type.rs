use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    psi: Scaler,
}

fn main() {}
