use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(laplace(v), scheme = backward)]
    v: Vector,
}

fn main() {}
