use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(mean(s, z..))]
    d: Derived,
}

fn main() {}
