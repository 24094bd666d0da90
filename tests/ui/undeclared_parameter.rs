use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(-decay * psi)]
    psi: Scalar,
}

fn main() {}
