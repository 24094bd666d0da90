use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(strain(v), scheme = euler_b)]
    v: Vector,
}

fn main() {}
