use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
struct Model {
    psi: Scalar,
}

fn main() {
    let _ = Model::builder(Grid::new([Axis::open(9)]));
}
