//! What a solved field adds to a step.

use mpdata::prelude::*;

use crate::cases::stepping;
use crate::timing::Case;

/// One field in a steady flow, with and without a field that is solved for from it. Nothing uses that.
macro_rules! with_and_without {
    ($axes:expr, ($($arguments:tt)*), $(#[$edge:meta])?) => {{
        #[mpdata_model($($arguments)*)]
        struct Solved {
            q: Scalar,
            #[solve(laplace(psi) = q)]
            $(#[$edge])?
            psi: Aux,
        }
        #[mpdata_model($($arguments)*)]
        struct Plain {
            q: Scalar,
        }
        let mut solved = Solved::builder(Grid::new($axes)).threads(1).warnings(false).build().unwrap();
        let mut plain = Plain::builder(Grid::new($axes)).threads(1).build().unwrap();
        for q in [&mut solved.q, &mut plain.q] {
            q.set(|[x, y]| (x + 3.0 * y).sin());
        }
        solved.advector_mut(0).fill(0.2);
        plain.advector_mut(0).fill(0.2);
        [stepping(solved), stepping(plain)]
    }};
}

const AROUND: Axis = Axis::periodic(512);

type Pair = fn() -> [Case; 2];

pub const GRIDS: [(&str, Pair); 3] = [
    ("512²", || with_and_without!([AROUND; 2], (dims(x, y)),)),
    (
        "512 × 513 between values",
        || with_and_without!([AROUND, Axis::rigid(513)], (dims(x, y)), #[edge(y, value = 0)]),
    ),
    ("the globe of 512 × 256", || {
        with_and_without!(*Grid::sphere(512, 256).axes(), (dims(lon, lat), coordinates = sphere),)
    }),
];
