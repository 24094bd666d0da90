use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    v: Vector,
    #[define(trace(v))]
    a: Derived,
}

fn main() {}
