use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(exp(-integral(s, z..)))]
    s: Scalar,
}

fn main() {}
