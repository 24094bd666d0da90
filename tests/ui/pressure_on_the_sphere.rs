use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere, vip = v, prs_scheme = fft)]
struct Model {
    v: Vector,
}

fn main() {}
