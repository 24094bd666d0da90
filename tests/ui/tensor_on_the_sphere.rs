use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere)]
struct Model {
    #[rhs(div(strain(v)), scheme = euler_b)]
    v: Vector,
}

fn main() {}
