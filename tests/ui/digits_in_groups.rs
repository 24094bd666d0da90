use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs("1 000 g")]
    psi: Scalar,
    g: f64,
}

fn main() {}
