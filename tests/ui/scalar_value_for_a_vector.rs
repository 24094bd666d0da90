use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_max, value = 1)]
    v: Vector,
}

fn main() {}
