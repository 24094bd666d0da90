use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(-laplace(laplace(s)), scheme = backward)]
    s: Scalar,
}

fn main() {}
