use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    psi: Scalar,
    #[edge(z_min, value = 0)]
    b: Aux,
}

fn main() {}
