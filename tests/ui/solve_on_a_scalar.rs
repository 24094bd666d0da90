use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[solve(laplace(s) = 1)]
    s: Scalar,
}

fn main() {}
