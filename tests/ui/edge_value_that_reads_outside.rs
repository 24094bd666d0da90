use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[edge(x, value = psi[i - 1])]
    psi: Scalar,
}

fn main() {}
