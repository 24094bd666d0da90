use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(-9.81 * e_z)]
    v: Vector,
}

fn main() {}
