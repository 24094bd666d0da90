use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model<T> {
    psi: Scalar,
}

fn main() {}
