use mpdata::prelude::*;

#[mpdata_model(dims(x), vip_scheme = predictor)]
struct Model {
    psi: Scalar,
}

fn main() {}
