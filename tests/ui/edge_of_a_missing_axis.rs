use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(y_min, value = 0)]
    psi: Scalar,
}

fn main() {}
