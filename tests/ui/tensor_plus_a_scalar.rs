use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(div(grad(v) + 1), scheme = euler_b)]
    v: Vector,
}

fn main() {}
