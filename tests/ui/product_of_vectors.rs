use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(v * v)]
    psi: Scalar,
    v: Vector,
}

fn main() {}
