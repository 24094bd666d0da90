use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(grad(b))]
    psi: Scalar,
    b: Aux,
}

fn main() {}
