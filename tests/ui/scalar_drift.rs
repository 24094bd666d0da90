use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[drift(-2)]
    rain: Scalar,
}

fn main() {}
