use mpdata::stencil::{HALF, Point, Points};

fn on_face(psi: Points<f64>, i: Point) -> f64 {
    psi[i + HALF]
}

fn main() {}
