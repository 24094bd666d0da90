use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[adjust(max(psi, 0))]
    #[adjust(min(psi, 1))]
    psi: Scalar,
}

fn main() {}
