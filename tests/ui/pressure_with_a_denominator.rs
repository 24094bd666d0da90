use mpdata::prelude::*;

#[mpdata_model(dims(x, y), vip = q / h, prs_scheme = cr)]
struct Model {
    h: Scalar,
    q: Vector,
}

fn main() {}
