use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(b[i + 1/3])]
    psi: Scalar,
    b: Aux,
}

fn main() {}
