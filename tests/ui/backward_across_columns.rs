use mpdata::prelude::*;

#[mpdata_model(dims(x, z), coordinates = terrain)]
struct Model {
    #[rhs(laplace(v), scheme = backward)]
    v: Vector,
}

fn main() {}
