use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(at(s, z = s))]
    d: Derived,
}

fn main() {}
