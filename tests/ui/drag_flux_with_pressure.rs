use mpdata::prelude::*;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Model {
    #[edge(z_min, flux = -0.1 * norm(v) * v)]
    v: Vector,
}

fn main() {}
