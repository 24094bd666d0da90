use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_min, flx = 1)]
    psi: Scalar,
}

fn main() {}
