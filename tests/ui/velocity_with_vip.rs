use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, velocity = e_x)]
struct Model {
    v: Vector,
}

fn main() {}
