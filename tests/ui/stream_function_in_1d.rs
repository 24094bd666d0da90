use mpdata::prelude::*;

#[mpdata_model(dims(x))]
struct Model {
    psi: Scalar,
}

fn main() {
    let mut model = Model::builder(Grid::new([Axis::open(9)])).dt(1.0).build().unwrap();
    model.set_stream_function(|[x, y]| x * y);
}
