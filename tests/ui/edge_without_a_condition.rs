use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_min)]
    psi: Scalar,
}

fn main() {}
