use mpdata::prelude::*;

#[mpdata_model(dims(x), vip = v, prs_scheme = fft)]
struct Model {
    v: Vector,
}

fn main() {}
