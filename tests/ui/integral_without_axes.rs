use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(integral(s, []))]
    d: Derived,
}

fn main() {}
