use mpdata::prelude::*;

#[mpdata_model(dims(x), opts(iga, tot, div_3rd, fct))]
struct Model {
    psi: Scalar,
}

fn main() {}
