use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(at(s, z = 1, z_min))]
    d: Derived,
}

fn main() {}
