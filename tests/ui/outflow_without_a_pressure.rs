use mpdata::prelude::*;

#[mpdata_model(dims(x), vip = q / h)]
struct Model {
    h: Scalar,
    #[edge(x, outflow)]
    q: Vector,
}

fn main() {}
