use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    v: Vector,
    #[define(grad(v).xy)]
    a: Derived,
}

fn main() {}
