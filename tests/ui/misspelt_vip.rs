use mpdata::prelude::*;

#[mpdata_model(dims(x, y), vip = q / hh)]
struct Model {
    h: Scalar,
    q: Vector,
}

fn main() {}
