use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v)]
struct Model {
    #[flow(velocity = e_x)]
    v: Vector,
}

fn main() {}
