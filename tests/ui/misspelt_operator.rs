use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(dvi(v))]
    psi: Scalar,
    v: Vector,
}

fn main() {}
