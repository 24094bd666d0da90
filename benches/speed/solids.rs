//! What solids add to a step.

use mpdata::prelude::*;

use crate::cases::stepping;
use crate::timing::Case;

/// One field in a steady flow, with and without blocks that take a quarter of the plane.
pub fn one_field() -> [Case; 2] {
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), solid = "sin(x / 5) > 0 && sin(y / 5) > 0")]
    struct Blocked {
        q: Scalar,
    }
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl))]
    struct Plain {
        q: Scalar,
    }
    let grid = Grid::new([Axis::periodic(512); 2]);
    let mut blocked = Blocked::builder(grid).threads(1).build().unwrap();
    let mut plain = Plain::builder(grid).threads(1).build().unwrap();
    for q in [&mut blocked.q, &mut plain.q] {
        q.set(|[x, y]| 2.0 + (x + 3.0 * y).sin());
    }
    blocked.advector_mut(0).fill(0.01);
    plain.advector_mut(0).fill(0.01);
    [stepping(blocked), stepping(plain)]
}
