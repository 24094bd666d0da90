use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_min, value = 2 * other)]
    psi: Scalar,
    other: Scalar,
}

fn main() {}
