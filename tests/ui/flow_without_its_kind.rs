use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[flow(e_x)]
    s: Scalar,
}

fn main() {}
