use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), stream_function = x * y)]
struct Model {
    psi: Scalar,
}

fn main() {}
