use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    #[rhs(div(psi * d_z(psi) * e_z), scheme = backward)]
    psi: Scalar,
}

fn main() {}
