use mpdata::prelude::*;

#[mpdata_model(dims(x, z), velocity = e_x, stream_function = z)]
struct Model {
    psi: Scalar,
}

fn main() {}
