use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    #[rhs(-omgea * psi)]
    psi: Scalar,
    omega: f64,
}

fn main() {
    let _ = Model::builder(Grid::new([Axis::open(9)])).omega(1.0).build();
}
