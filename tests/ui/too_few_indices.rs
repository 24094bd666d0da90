use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    #[rhs(b[i + 1])]
    psi: Scalar,
    b: Aux,
}

fn main() {}
