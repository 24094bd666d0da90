use mpdata::prelude::*;

#[mpdata_model(dims(lon, lat), coordinates = sphere)]
struct Model {
    #[rhs("∇²v", scheme = euler_b)]
    v: Vector,
}

fn main() {}
