use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft, vip_scheme = predictor)]
struct Model {
    v: Vector,
}

fn main() {}
