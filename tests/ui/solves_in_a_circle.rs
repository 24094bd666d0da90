use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(laplace(a) + b - a = s)]
    a: Aux,
    #[solve(laplace(b) + a - b = s)]
    b: Aux,
}

fn main() {}
