use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[define(integral(s, ..y))]
    d: Derived,
}

fn main() {}
