fn main() {
    use mpdata::ndarray::array;
    use mpdata::stencil::{Faces, HALF, Point, Points};
    fn upwind(psi: Points<f64>, c: Faces<f64>, i: Point) -> f64 {
        c[i + HALF].max(0.0) * psi[i] + c[i + HALF].min(0.0) * psi[i + 1]
    }

    let (psi, c) = (array![1.0, 2.0, 4.0], array![0.5, -0.5]);
    let psi = Points::around(psi.view(), [1]);
    let c = Faces::around([c.view()], [1]);
    assert_eq!(upwind(psi, c, Point::HERE), -2.0);
    assert_eq!(upwind(psi, c, Point::HERE - 1), 0.5);
}
