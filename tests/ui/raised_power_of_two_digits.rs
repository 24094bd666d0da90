use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs("10²³ g")]
    psi: Scalar,
    g: f64,
}

fn main() {}
