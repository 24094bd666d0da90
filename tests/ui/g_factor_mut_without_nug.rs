use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    psi: Scalar,
}

fn main() {
    let mut model = Model::builder(Grid::new([Axis::open(9)])).dt(1.0).build().unwrap();
    model.g_factor_mut().fill(2.0);
}
