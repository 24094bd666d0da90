use mpdata::prelude::*;

#[mpdata_model(dims(x), real = f32)]
struct Model {
    psi: Scalar,
    g: f64,
}

fn main() {}
