use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_min, value = 0)]
    #[edge(z_min, value = 1)]
    psi: Scalar,
}

fn main() {}
