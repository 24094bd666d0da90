use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    tht: Scalar,
    #[rhs(9.81 * tht)]
    v: Vector,
}

fn main() {}
