use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(at(s, z_min, 3))]
    d: Derived,
}

fn main() {}
