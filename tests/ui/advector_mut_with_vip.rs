use mpdata::prelude::*;

#[mpdata_model(dims(x), vip = v)]
struct Model {
    v: Vector,
}

fn main() {
    let mut model = Model::builder(Grid::new([Axis::open(9)])).dt(1.0).build().unwrap();
    model.advector_mut(0).fill(0.5);
}
