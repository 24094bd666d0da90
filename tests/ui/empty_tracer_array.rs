use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    c: [Scalar; 0],
}

fn main() {}
