use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(d_y(b))]
    psi: Scalar,
    b: Aux,
}

fn main() {}
