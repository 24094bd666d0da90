use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[flow(velocity = e_x)]
    b: Aux,
}

fn main() {}
