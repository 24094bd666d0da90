use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere, velocity = grad(div(v)))]
struct Model {
    v: Vector,
}

fn main() {}
