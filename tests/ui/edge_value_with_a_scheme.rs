use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[edge(z_min, value = 0, scheme = euler_b)]
    psi: Scalar,
}

fn main() {}
