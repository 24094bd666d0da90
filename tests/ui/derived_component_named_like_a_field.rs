use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    flux_x: Scalar,
    #[define(grad(flux_x))]
    flux: Derived,
}

fn main() {}
