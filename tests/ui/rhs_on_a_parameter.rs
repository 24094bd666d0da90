use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[rhs(psi)]
    k: f64,
}

fn main() {}
