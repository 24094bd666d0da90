use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    b: Aux,
}

fn main() {}
