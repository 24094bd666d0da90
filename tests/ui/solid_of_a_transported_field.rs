use mpdata::prelude::*;

#[mpdata_model(dims(x), solid = ice > 0.5)]
struct Model {
    ice: Scalar,
}

fn main() {}
