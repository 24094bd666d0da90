//! The models whose files are tested.

use mpdata::prelude::*;

use crate::common::noise;

#[mpdata_model(dims(x, y, z))]
pub struct Cube {
    #[unit("K")]
    pub psi: Scalar,
    #[default(9.81)]
    pub g: f64,
}

/// Three sizes and steps, and a field that tells its own position.
pub fn cube() -> Cube {
    let grid = Grid::new([
        Axis::open(4).step(0.5),
        Axis::open(5).step(2.0).origin(-3.0),
        Axis::open(6).step(10.0),
    ]);
    let mut model = Cube::builder(grid).dt(0.25).build().unwrap();
    model.psi.set(|[x, y, z]| x + 100.0 * y + 1e4 * z);
    model
}

#[mpdata_model(dims(x), real = f32)]
pub struct Line {
    #[rhs(rate)]
    #[unit("`touch pwned` \"'<&>$1 @x\\")]
    pub psi: Scalar,
    #[default(1)]
    pub rate: f32,
}

pub fn line() -> Line {
    let mut model = Line::builder(Grid::new([Axis::periodic(8)])).dt(0.5).build().unwrap();
    model.psi.set(|[x]| x);
    model
}

/// Has every kind of state: velocity history, pressure, G, an `Aux` field and a parameter.
#[mpdata_model(dims(x, z), opts(nug, iga, fct), vip = v, prs_scheme = cr)]
pub struct Anelastic {
    pub tht: Scalar,
    #[rhs(g * (tht - ambient) * e_z)]
    pub v: Vector,
    pub ambient: Aux,
    #[default(0)]
    pub g: f64,
}

pub fn blank_anelastic() -> Anelastic {
    Anelastic::builder(Grid::new([Axis::periodic(8), Axis::rigid(7)])).dt(1).build().unwrap()
}

pub fn anelastic() -> Anelastic {
    let mut model = blank_anelastic();
    model.g = 0.5;
    model.set_dt(0.2).unwrap();
    model.tht.set(|at| noise(1, &at));
    model.ambient.set(|[_, z]| z / 6.0);
    model.g_factor_mut().indexed_iter_mut().for_each(|((_, k), g)| *g = 1.0 - k as f64 / 16.0);
    model
}

#[mpdata_model(dims(x, y))]
pub struct Square {
    pub psi: Scalar,
    pub given: Aux,
}

/// Six points along each axis, 60 apart, so that x can stand for the longitude.
pub fn square() -> Square {
    Square::builder(Grid::new([Axis::periodic(6).step(60.0); 2])).build().unwrap()
}

/// An axis of the sphere, given in degrees.
pub fn degrees(points: usize, step: f64, first: f64) -> Axis {
    Axis::open(points).step(step.to_radians()).origin(first.to_radians())
}
