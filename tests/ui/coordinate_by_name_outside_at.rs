use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(max(s, x = 1))]
    d: Derived,
}

fn main() {}
