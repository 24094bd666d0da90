use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z, value = 0)]
    #[edge(z_min, flux = 1)]
    psi: Scalar,
}

fn main() {}
