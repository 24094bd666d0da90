use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    depth: Scalar,
    #[rhs("-g depth ∇detph")]
    q: Vector,
    g: f64,
}

fn main() {}
