use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs("a / b psi")]
    psi: Scalar,
    a: f64,
    b: f64,
}

fn main() {}
