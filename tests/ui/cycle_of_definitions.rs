use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(a)]
    psi: Scalar,
    #[define(2 * b)]
    a: Derived,
    #[define(psi + a)]
    b: Derived,
}

fn main() {}
