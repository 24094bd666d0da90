use mpdata::prelude::*;

#[mpdata_model(dims(x, y), prs_scheme = cr)]
struct Model {
    v: Vector,
}

fn main() {}
