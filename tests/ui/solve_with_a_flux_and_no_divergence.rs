use mpdata::prelude::*;

#[mpdata_model(dims(x, z))]
struct Model {
    s: Scalar,
    #[solve(div(d_z(psi) * e_z) = s)]
    #[edge(x_min, flux = 1)]
    psi: Aux,
}

fn main() {}
