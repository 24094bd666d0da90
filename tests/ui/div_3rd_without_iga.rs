use mpdata::prelude::*;

#[mpdata_model(dims(x), opts(div_3rd, fct))]
struct Basic {
    psi: Scalar,
}

#[mpdata_model(dims(x), opts(abs, div_3rd, nug))]
struct Absolute {
    psi: Scalar,
}

fn main() {}
