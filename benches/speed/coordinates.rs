//! A 3D bubble in a box, on stretched levels, on terrain and over buildings.
//!
//! The terrain is flat. A step then does all that it does over hills, but solves for its pressure in
//! one pass.

use mpdata::prelude::*;

use crate::cases::stepping;
use crate::timing::Case;

/// `side` × `side` columns between walls.
pub fn columns(side: usize, levels: usize) -> [Axis; 3] {
    let across = Axis::periodic(side).step(6400.0 / side as f64);
    [across, across, Axis::rigid(levels).step(1500.0 / (levels - 1) as f64)]
}

/// A warm bubble, with its axes, a model's further arguments, its builder's call, and whether it is
/// a large-eddy simulation.
macro_rules! bubble {
    ($axes:expr, ($($arguments:tt)*), ($($call:tt)*) $(, $km:ident)?) => {{
        #[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft, $($arguments)*)]
        struct Bubble {
            $(#[rhs(div($km / 0.42 * grad(tht)), scheme = euler_b)])?
            tht: Scalar,
            #[rhs(tht / 30 * e_z)]
            $(#[rhs(div(2 * $km * strain(v)), scheme = euler_b)])?
            v: Vector,
            $(
                #[define(powi(0.055 * (dx + dy + dz), 2) * norm(strain(v)))]
                $km: Derived,
            )?
        }
        let builder = Bubble::builder(Grid::new($axes)).dt(1).threads(1);
        let mut model = builder$($call)*.build().unwrap();
        let distance = |[x, y, z]: [f64; 3]| (x - 3200.0).hypot(y - 3200.0).hypot(z - 500.0);
        model.tht.set(|at| 0.5 * (-(distance(at) / 300.0).powi(2)).exp());
        model.advance(2).unwrap();
        assert!(model.prs_iters() <= 1 || stringify!($($arguments)*).starts_with("solid"));
        stepping(model)
    }};
}

/// The bubble in a box.
pub fn plain_bubble(axes: [Axis; 3], threads: usize) -> Case {
    bubble!(axes, (), (.threads(threads)))
}

/// Sixteen buildings cover a quarter of the ground, and reach a fifth of the way up.
macro_rules! over_buildings {
    ($prs_tol:expr $(, $km:ident)?) => {
        bubble!(
            columns(64, 51),
            (solid = "z < 300 && sin(2π (x + 50) / 1600) > 0 && sin(2π (y + 50) / 1600) > 0"),
            (.prs_tol($prs_tol))
            $(, $km)?
        )
    };
}

/// The bubble over buildings for a `prs_tol`, in the order of [`MODELS`].
pub const OVER_BUILDINGS: [fn(f64) -> Case; 2] =
    [|prs_tol| over_buildings!(prs_tol), |prs_tol| over_buildings!(prs_tol, km)];

/// The box, stretched levels and terrain.
macro_rules! on_each_grid {
    ($($km:ident)?) => {
        [
            || bubble!(columns(64, 51), (), () $(, $km)?),
            || bubble!(columns(64, 51), (coordinates = stretched), (.levels(levels())) $(, $km)?),
            || bubble!(columns(64, 51), (coordinates = terrain), (.heights(|[_, _, z]| z)) $(, $km)?),
        ]
    };
}

/// From 15 to 45 m apart.
fn levels() -> impl Iterator<Item = f64> {
    (0..51).map(f64::from).map(|k| k * (15.0 + 0.3 * k))
}

type OnEachGrid = [fn() -> Case; 3];

pub const MODELS: [(&str, OnEachGrid); 2] =
    [("3D bubble", on_each_grid!()), ("3D bubble with eddy viscosity", on_each_grid!(km))];
