//! What a bed adds to a step.

use mpdata::prelude::*;

use crate::cases::stepping;
use crate::timing::Case;

/// Waves over a seamount on `POINTS`² points, with a `bed` and with the predictor alone.
pub fn seamount<const POINTS: usize>() -> [Case; 2] {
    macro_rules! case {
        ($($argument:tt)*) => {{
            #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, $($argument)*)]
            struct Sea {
                h: Scalar,
                #[rhs("−h ∇(h + b)")]
                q: Vector,
                b: Aux,
            }
            let grid = Grid::new([Axis::periodic(POINTS); 2]);
            let mut sea = Sea::builder(grid).dt(0.2).threads(1).warnings(false).build().unwrap();
            let hill = |[x, y]: [f64; 2], at: f64| (-((x - at).hypot(y - at) / 12.0).powi(2)).exp();
            sea.b.set(|at| 0.5 * hill(at, 60.0));
            sea.h.set(|at| 1.0 - 0.5 * hill(at, 60.0) + 0.01 * hill(at, 40.0));
            sea.q.set(|[x, y]| [1e-3 * (x + 3.0 * y).sin(); 2]);
            stepping(sea)
        }};
    }
    [case!(bed = b), case!(vip_scheme = predictor)]
}
