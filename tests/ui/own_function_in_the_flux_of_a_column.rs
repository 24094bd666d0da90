use mpdata::prelude::*;

#[mpdata_model(dims(z))]
struct Model {
    #[rhs(laplace(psi), scheme = backward)]
    #[edge(z_min, flux = -1e3 * uptake(psi), scheme = backward)]
    psi: Scalar,
}

#[allow(dead_code)]
fn uptake(psi: f64) -> f64 {
    psi
}

fn main() {}
