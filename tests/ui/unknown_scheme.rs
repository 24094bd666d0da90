use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(-psi, scheme = euler)]
    psi: Scalar,
}

fn main() {}
