use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[flow(velocity = e_x)]
    #[flow(stream_function = z)]
    s: Scalar,
}

fn main() {}
