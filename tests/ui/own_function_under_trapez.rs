use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(sink(psi))]
    psi: Scalar,
}

#[allow(dead_code)]
fn sink(psi: f64) -> f64 {
    -psi
}

fn main() {}
