use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(-tan(psi))]
    psi: Scalar,
}

fn tan(degrees: f64) -> f64 {
    degrees.to_radians().tan()
}

fn main() {}
