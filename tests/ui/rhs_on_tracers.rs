use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(1)]
    c: [Scalar; 3],
}

fn main() {}
