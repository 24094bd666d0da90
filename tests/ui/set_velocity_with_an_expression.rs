use mpdata::prelude::*;

#[mpdata_model(dims(x, z), velocity = e_x)]
struct Model {
    psi: Scalar,
}

fn main() {
    let mut model = Model::builder(Grid::new([Axis::periodic(4); 2])).build().unwrap();
    model.set_velocity(|_| [1.0, 0.0]);
}
