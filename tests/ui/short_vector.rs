use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z))]
struct Model {
    #[rhs([1, 0])]
    v: Vector,
}

fn main() {}
