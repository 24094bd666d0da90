use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(pressure)]
    d: Derived,
}

fn main() {}
