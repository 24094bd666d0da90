use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[adjust(0)]
    c: [Scalar; 2],
}

fn main() {}
