use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere)]
struct Model {
    psi: Scalar,
    radius: f64,
}

fn main() {}
