use mpdata::prelude::*;

#[mpdata_model(dims(x, y), vip = [u])]
struct Model {
    u: Scalar,
}

fn main() {}
