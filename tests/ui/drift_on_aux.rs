use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[drift(e_z)]
    b: Aux,
}

fn main() {}
