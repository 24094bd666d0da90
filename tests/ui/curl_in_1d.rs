use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(curl(v))]
    psi: Scalar,
    v: Vector,
}

fn main() {}
