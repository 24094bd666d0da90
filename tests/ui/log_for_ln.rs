use mpdata::prelude::*;

#[mpdata_model(dims(z))]
struct Model {
    #[rhs(log(z))]
    psi: Scalar,
    #[define("2 floor(z)")]
    level: Derived,
}

fn main() {}
