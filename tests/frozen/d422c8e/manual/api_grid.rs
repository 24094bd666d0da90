fn main() {
    use mpdata::{Axis, Boundary};
    let z = Axis::new(11, Boundary::Rigid, Boundary::Open).step(50.0).origin(100.0);
    assert_eq!(z.coordinate(10), 600.0);
}
