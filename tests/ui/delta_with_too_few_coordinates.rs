use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(delta([1]))]
    d: Derived,
}

fn main() {}
