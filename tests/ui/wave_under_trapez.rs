use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(-d_x(u))]
    p: Scalar,
    #[rhs(-d_x(p))]
    u: Scalar,
}

fn main() {}
