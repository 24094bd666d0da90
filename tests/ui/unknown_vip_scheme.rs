use mpdata::prelude::*;

#[mpdata_model(dims(x), vip = u, vip_scheme = predict)]
struct Model {
    u: Scalar,
}

fn main() {}
