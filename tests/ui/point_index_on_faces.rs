use mpdata::stencil::{Faces, Point};

fn on_point(c: Faces<f64>, i: Point) -> f64 {
    c[i + 1]
}

fn main() {}
