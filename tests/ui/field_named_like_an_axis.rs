use mpdata::prelude::*;

#[mpdata_model(dims(x, h))]
struct Model {
    h: Scalar,
}

fn main() {}
