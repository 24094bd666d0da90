use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(v_x)]
    psi: Scalar,
    v: Vector,
}

fn main() {}
