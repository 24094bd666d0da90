//! Models that use every part of the language at once, for comparing the bits of two runs.
#![allow(dead_code, unused_macros, unused_imports, reason = "no program uses all of it")]

use std::f64::consts::TAU;

use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Real};

use crate::common::noise;

/// A pressure with a density, and every kind of edge.
#[mpdata_model(dims(x, y, z), opts(nug, iga, fct), vip = v, prs_scheme = cr)]
pub struct Storm {
    #[rhs(-v.z * d_z(ambient) + 0.1 * (mean(tht, [x, y]) - tht), scheme = euler_a)]
    #[rhs(div(km * d_z(tht) * e_z), scheme = backward)]
    #[edge(z_min, flux = 0.1 * norm(v) * (ground - tht))]
    #[edge(z_max, value = 0.1 * sin(x + t))]
    #[edge(x_min, inflow = 0.1 * cos(y + t))]
    #[adjust(tht + condensed)]
    pub tht: Scalar,
    #[rhs(0.1 * tht * e_z)]
    #[rhs(div(2 * km * strain(v)), scheme = euler_b)]
    #[edge(z_min, value = 0)]
    #[edge(x, inflow = 0.01 * (1 + t) * z * e_x)]
    pub v: Vector,
    #[rhs(-rain * rain, scheme = backward)]
    #[drift(-fall * e_z)]
    #[adjust(rain + condensed)]
    pub rain: Scalar,
    #[drift(0.1 * sin(t) * e_x + 0.05 * e_z)]
    #[edge(z_min, flux = 0.1 * ground)]
    #[edge(x_min, inflow = 1)]
    pub dust: [Scalar; 2],
    #[rhs(0.1 * (tht - ground))]
    pub ground: Aux,

    #[define(0.01 * z * z)]
    ambient: Derived,
    #[define(0.01 + 0.1 * norm(strain(v)))]
    km: Derived,
    #[define(0.2 * tanh(rain))]
    fall: Derived,
    #[define(0.1 * max(tht - mean(tht, [x, y, z]), 0))]
    condensed: Derived,
    #[define(mean(v.z * tht, [x, y]))]
    #[unit("K m/s")]
    heat_flux: Derived,
    #[define(mean(rain, [y, z]))]
    rain_by_x: Derived,
    #[define(mean(rain, [x, y, z]))]
    all_rain: Derived,
}

pub fn storm(place: impl FnOnce(StormBuilder) -> StormBuilder) -> Storm {
    let grid = Grid::new([Axis::open(17), Axis::periodic(5), Axis::rigid(11)]);
    let mut model =
        place(Storm::builder(grid)).dt(0.2).prs_tol(1e-9).warnings(false).build().unwrap();
    model.ground.set(|[_, y, z]| 1.0 + 0.2 * noise(1, &[y, z]));
    let density = model.ground.view().to_owned();
    model.g_factor_mut().assign(&density);
    model.tht.set(|at| noise(2, &at));
    model.rain.set(|at| noise(3, &at));
    model.dust[1].set(|at| noise(4, &at));
    model
}

/// A flow that changes in time, in single precision and with adaptive steps.
#[mpdata_model(dims(x, y), real = f32, stream_function = "sin(x / 3 − t) y (8 − y) / 20 + hill")]
pub struct Stirred {
    #[drift("−0.3 cos(t) e_y")]
    #[edge(y_max, value = "1 + sin(t)")]
    pub dye: [Scalar; 2],
    #[rhs("0.1 ∇·(∂y(heat) e_y)", scheme = backward)]
    #[edge(y_min, flux = "mean(heat, [x])")]
    pub heat: Scalar,
    pub hill: Aux,
}

pub fn stirred(place: impl FnOnce(StirredBuilder) -> StirredBuilder) -> Stirred {
    let across = Axis::periodic(21).step(6.0 * std::f64::consts::PI / 21.0);
    let builder = place(Stirred::builder(Grid::new([across, Axis::rigid(9)])));
    let mut model = builder.adaptive(Adaptive::courant(0.4).max_dt(1.0)).build().unwrap();
    model.dye[0].set(|at| noise(1, &at));
    model.heat.set(|at| noise(2, &at));
    model.hill.set(|[x, y]| 0.01 * y * (8.0 - y) * noise(3, &[x, y]));
    model
}

/// A velocity of the transported fields, over the poles.
#[mpdata_model(dims(x, y), opts(iga, fct, dfl), velocity = "0.2 e_x − 0.3 ∇(head)")]
pub struct Seepage {
    #[rhs("0.01 ∇²(mean(h, [x]) + sin(x))", scheme = euler_b)]
    pub h: Scalar,
    #[define("h² + 0.1 ∇²h")]
    head: Derived,
}

pub fn seepage(place: impl FnOnce(SeepageBuilder) -> SeepageBuilder) -> Seepage {
    let builder = place(Seepage::builder(Grid::new([Axis::periodic(18), Axis::polar(7)])));
    let mut model = builder.adaptive(Adaptive::courant(0.1).max_dt(0.5)).build().unwrap();
    model.h.set(|at| 1.0 + 0.3 * noise(1, &at));
    model
}

/// Nonlinear implicit terms that the pressure must follow, and an equation that follows it.
#[mpdata_model(dims(x, z), vip = v, prs_scheme = cr)]
pub struct Fjord {
    #[rhs(-(1 + 0.1 * z) * v.z - 0.1 * b)]
    pub b: Scalar,
    #[rhs(0.5 * v.x)]
    pub across: Scalar,
    #[rhs([-0.5 * across, b] - 2 / dt * sill * v)]
    #[edge(z_min, flux = -0.3 * norm(v) * v)]
    #[edge(x, value = 0.1 * (1 + sin(t)) * e_x)]
    pub v: Vector,
    #[rhs(norm(strain(v)) - wake)]
    pub wake: Scalar,
    pub sill: Aux,
}

pub fn fjord(place: impl FnOnce(FjordBuilder) -> FjordBuilder) -> Fjord {
    let builder = place(Fjord::builder(Grid::new([Axis::open(17), Axis::rigid(9)])));
    let mut model = builder.adaptive(Adaptive::courant(0.2).max_dt(1.0)).build().unwrap();
    model.sill.set(|[x, z]| f64::from((x - 8.0).abs() + z < 4.0));
    model.b.set(|at| noise(1, &at));
    model
}

/// The predictor, with dry cells and over the poles.
#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
pub struct Marsh {
    #[rhs(0.01 * max(sin(x + t), 0), scheme = euler_b)]
    pub h: Scalar,
    #[rhs("−h ∇h + 0.3 [q.y, −q.x]")]
    #[rhs("−‖q‖ q", scheme = backward)]
    #[adjust(if h > 1e-3 { q } else { 0 })]
    pub q: Vector,
}

pub fn marsh(place: impl FnOnce(MarshBuilder) -> MarshBuilder) -> Marsh {
    let builder = place(Marsh::builder(Grid::new([Axis::periodic(18), Axis::polar(7)])));
    let steps = Adaptive::courant(0.1).max_dt(0.5);
    let mut model = builder.adaptive(steps).vip_eps(1e-3).build().unwrap();
    model.h.set(|at| (noise(1, &at) - 0.3).max(0.0));
    model
}

/// Terrain with a density, a pressure, an open lid and every kind of edge.
#[mpdata_model(dims(x, z), coordinates = terrain, opts(nug, iga, fct), vip = v, prs_scheme = cr)]
pub struct Valley {
    #[rhs(-v.z * d_z(z * z / 20))]
    #[rhs(0.02 * laplace(b) + 0.1 * mean(b, [x]), scheme = euler_b)]
    #[edge(z_min, flux = 0.01 * z)]
    pub b: Scalar,
    #[rhs(b * e_z)]
    #[edge(z_min, value = 0)]
    pub v: Vector,
    #[rhs(div(0.1 * d_z(snow) * e_z), scheme = backward)]
    #[drift(-0.1 * e_z)]
    #[edge(z_max, inflow = 1 + sin(z + t))]
    pub snow: Scalar,
}

pub const VALLEY: Grid<2> =
    Grid::new([Axis::periodic(17), Axis::new(9, Boundary::Rigid, Boundary::Open)]);

pub fn valley_floor([x, z]: [f64; 2]) -> f64 {
    z + (x * TAU / 17.0).cos() * (2.0 - z / 5.0)
}

pub fn valley(place: impl FnOnce(ValleyBuilder) -> ValleyBuilder) -> Valley {
    let builder = place(Valley::builder(VALLEY)).heights(valley_floor).warnings(false);
    let mut model = builder.adaptive(Adaptive::courant(0.2).max_dt(0.5)).build().unwrap();
    model.snow.set(|[_, z]| (-z / 10.0).exp());
    let density = model.snow.view().to_owned();
    model.g_factor_mut().assign(&density);
    model.b.set(|at| noise(1, &at));
    model
}

/// Shallow water on the globe.
#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), vip = [east, north] / h, vip_scheme = predictor)]
pub struct Planet {
    #[rhs(0.001 * curl([east, north]), scheme = euler_b)]
    pub h: Scalar,
    #[rhs(-h * grad(h).lon)]
    pub east: Scalar,
    #[rhs(-h * grad(h).lat)]
    pub north: Scalar,
}

pub fn planet(place: impl FnOnce(PlanetBuilder) -> PlanetBuilder) -> Planet {
    let builder = place(Planet::builder(Grid::sphere(18, 6))).radius(10);
    let mut model = builder.adaptive(Adaptive::courant(0.1).max_dt(0.3)).build().unwrap();
    model.h.set(|at| 1.0 + 0.3 * noise(1, &at));
    model
}

/// One stretched column in single precision, which ranks split.
#[mpdata_model(dims(z), coordinates = stretched, real = f32, velocity = 0.1)]
pub struct Shaft {
    #[rhs(0.1 * laplace(heat), scheme = euler_b)]
    #[drift(-0.02 * z)]
    pub heat: Scalar,
}

pub fn shaft(place: impl FnOnce(ShaftBuilder) -> ShaftBuilder) -> Shaft {
    let levels = (0..19).map(|k| f64::from(k) * (1.0 + f64::from(k) / 20.0));
    let builder = place(Shaft::builder(Grid::new([Axis::open(19)]))).levels(levels);
    let mut model = builder.dt(1).build().unwrap();
    model.heat.set(|at| noise(1, &at));
    model
}

/// Third order in a flow that changes in time, through open edges and with two kinds of drift.
#[mpdata_model(
    dims(x, z),
    opts(iga, div_3rd, fct),
    stream_function = "sin(x / 3 − t) z (8 − z) / 20"
)]
pub struct Estuary {
    #[edge(x, inflow = "1 + sin(z + t)")]
    pub salt: Scalar,
    #[drift("0.1 sin(z + t) e_x − 0.2 (1 + cos(t)) e_z")]
    pub silt: Scalar,
    #[drift(-0.1 * flocs * e_z)]
    #[rhs(0.1 * silt, scheme = euler_b)]
    pub flocs: Scalar,
}

pub fn estuary(place: impl FnOnce(EstuaryBuilder) -> EstuaryBuilder) -> Estuary {
    let builder = place(Estuary::builder(Grid::new([Axis::open(19), Axis::rigid(9)])));
    let mut model = builder.adaptive(Adaptive::courant(0.4).max_dt(1.0)).build().unwrap();
    model.salt.set(|at| noise(1, &at));
    model.silt.set(|at| noise(2, &at));
    model
}

/// Third order with a prognosed velocity, on stretched levels in single precision.
#[mpdata_model(dims(x, y, z), coordinates = stretched, opts(iga, div_3rd), real = f32, vip = v, prs_scheme = cr)]
pub struct Lake {
    pub b: Scalar,
    #[rhs(b * e_z)]
    pub v: Vector,
}

pub fn lake(place: impl FnOnce(LakeBuilder) -> LakeBuilder) -> Lake {
    let builder =
        place(Lake::builder(Grid::new([Axis::open(17), Axis::periodic(3), Axis::rigid(5)])));
    let mut model =
        builder.levels([0.0, 1.0, 2.2, 3.6, 5.2]).dt(0.2).warnings(false).build().unwrap();
    model.b.set(|at| 0.2 * noise(1, &at));
    model
}

/// Fields that are solved for at once and by an iteration, flows of single fields, diffusion along all axes,
/// and the functions along axes.
#[mpdata_model(dims(x, z), opts(iga, fct, dfl), stream_function = "0.2 psi")]
pub struct Lagoon {
    #[rhs("∇·((1 + heat) ∇q)", scheme = backward)]
    #[rhs("−0.1 ∂x(psi) − 0.1 q + delta([3 + t, 2.5])")]
    #[edge(x_max, flux = "−0.1 q")]
    pub q: Scalar,
    #[flow(velocity = "[0.2 heat, 0.1 potential]")]
    #[drift("−0.1 e_z")]
    #[rhs("exp(−integral(heat, z..)) − 0.1 at(heat², x = 7.5) / max(heat, [x, z])", scheme = euler_b)]
    pub heat: Scalar,
    #[solve("∇·((2 + sin(x + t)) ∇potential) − potential = psi + integral(q, ..x) / 19")]
    #[edge(z_min, flux = "0.1 − potential")]
    potential: Aux,
    #[solve("∇²psi = q")]
    #[edge(z, value = 0)]
    #[edge(x_min, value = "0.01 z (8 − z) cos(t)")]
    psi: Aux,
}

pub fn lagoon(place: impl FnOnce(LagoonBuilder) -> LagoonBuilder) -> Lagoon {
    let builder = place(Lagoon::builder(Grid::new([Axis::open(19), Axis::rigid(9)])));
    let mut model = builder.dt(0.1).warnings(false).build().unwrap();
    model.q.set(|at| noise(1, &at) - 0.5);
    model.heat.set(|at| noise(2, &at));
    model
}

/// A pressure among solids, with a response off its diagonal, two rooms and a pocket.
#[mpdata_model(
    dims(x, z), coordinates = stretched, opts(nug, iga, fct), vip = v, prs_scheme = cr,
    solid = "wall > 0.5 || x > 12 && z > 10"
)]
pub struct Weir {
    #[rhs("b e_z + 0.3 [v.z, −v.x]")]
    #[rhs("0.05 ∇²v", scheme = euler_b)]
    #[edge(x_min, value = "(0.3 + 0.1 sin(t)) e_x")]
    #[edge(x_max, outflow)]
    #[edge(solid, value = 0)]
    pub v: Vector,
    #[rhs("−v.z")]
    #[rhs("∇·(0.2 ∂z(b) e_z)", scheme = backward)]
    #[edge(solid, flux = "0.01 ‖v‖", scheme = euler_b)]
    #[edge(x_max, value = "b[i − 1, j]")]
    pub b: Scalar,
    #[rhs("delta([3.5, 1]) + 0.1 (mean(silt, [x]) − silt)", scheme = euler_b)]
    #[drift(-0.1 * e_z)]
    #[edge(x_min, inflow = "at(silt, x = 9) + 0.1")]
    pub silt: Scalar,
    wall: Aux,
}

pub fn weir(place: impl FnOnce(WeirBuilder) -> WeirBuilder) -> Weir {
    let builder = place(Weir::builder(Grid::new([Axis::open(19), Axis::rigid(9)])));
    let levels = (0..9).map(|k| f64::from(k) * (1.0 + f64::from(k) / 20.0));
    let mut model = builder.levels(levels).dt(0.1).warnings(false).build().unwrap();
    let is_in_pocket = |x: f64, z: f64| (8.0..=10.0).contains(&x) && z < 1.5;
    let is_in_shell = |x: f64, z: f64| (7.0..=11.0).contains(&x) && z < 2.5;
    model.wall.set(|[x, z]| {
        f64::from((6.0..7.0).contains(&z) || is_in_shell(x, z) && !is_in_pocket(x, z))
    });
    model.g_factor_mut().fill(1.5);
    model.v.set(|at| [noise(1, &at), noise(2, &at)].map(|it| 0.3 * it));
    model.b.set(|at| 0.1 * noise(3, &at));
    model
}

/// Shallow water on the sphere, among islands that lie on the seam, on a pole and on an edge that lets waves out.
#[mpdata_model(
    dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor,
    solid = land > 0.8
)]
pub struct Archipelago {
    pub h: Scalar,
    #[rhs("−h ∇h")]
    #[edge(lat_min, outflow = "h − 1")]
    pub q: Vector,
    land: Aux,
}

/// The sphere north of an open edge.
fn polar_cap() -> Grid<2> {
    let step = TAU / 20.0;
    let north =
        Axis::new(7, Boundary::Open, Boundary::Polar).step(step).origin(TAU / 4.0 - 6.5 * step);
    Grid::new([Axis::periodic(20).step(step), north])
}

pub fn archipelago(place: impl FnOnce(ArchipelagoBuilder) -> ArchipelagoBuilder) -> Archipelago {
    let builder = place(Archipelago::builder(polar_cap()));
    let mut model = builder
        .radius(10)
        .adaptive(Adaptive::courant(0.3).max_dt(0.5))
        .warnings(false)
        .build()
        .unwrap();
    model.land.set(|at| noise(1, &at));
    model.h.set(|at| 1.0 + 0.1 * noise(2, &at));
    model
}

/// A bed that rises, on a cap of the sphere with a tide, a wall of solids, rain, and all that the water can carry.
#[mpdata_model(dims(lon, lat), coordinates = sphere, vip = q / h, bed = floor, solid = "mud > 0.95")]
pub struct Mudflat {
    #[rhs("0.02 ∇·(h ∇(salt / h))", scheme = euler_b)]
    #[edge(lat_min, inflow = h)]
    pub salt: Scalar,
    #[rhs("0.01 sin(lon + t)", scheme = euler_b)]
    #[edge(lat_min, inflow = "0.6 − floor")]
    pub h: Scalar,
    #[rhs("−h ∇(h + floor) + 0.3 [q.lat, −q.lon]")]
    #[rhs("−0.1 ‖q‖ q / h²", scheme = backward)]
    #[edge(lat_min, outflow = "0.5 (h − max(0.6 − floor, 0)) − 0.05 sin(t)")]
    pub q: Vector,
    pub silt: [Scalar; 2],
    #[flow(velocity = "0.2 h e_lon")]
    pub foam: Scalar,
    mud: Aux,
    #[define("mud + 0.02 t cos(lon)")]
    floor: Derived,
}

pub fn mudflat(place: impl FnOnce(MudflatBuilder) -> MudflatBuilder) -> Mudflat {
    let builder = place(Mudflat::builder(polar_cap())).radius(10).warnings(false);
    let mut model = builder.adaptive(Adaptive::courant(0.3).max_dt(0.5)).build().unwrap();
    model.mud.set(|at| noise(1, &at));
    model.h.set(|at| (0.5 + 0.2 * noise(2, &at) - noise(1, &at)).max(0.0));
    for (tracer, seed) in model.silt.iter_mut().chain([&mut model.foam]).zip(3..) {
        tracer.set(|at| noise(seed, &at));
    }
    model
}

/// Runs `$check!(function, Type)` for each of the models.
macro_rules! each_research_model {
    ($check:ident) => {{
        $crate::research::each_model_without_transforms!($check);
        $check!($crate::research::lagoon, $crate::research::Lagoon);
    }};
}
pub(crate) use each_research_model;

/// Likewise for those that have the same bits on any number of ranks.
macro_rules! each_model_without_transforms {
    ($check:ident) => {{
        $check!($crate::research::storm, $crate::research::Storm);
        $check!($crate::research::stirred, $crate::research::Stirred);
        $check!($crate::research::seepage, $crate::research::Seepage);
        $check!($crate::research::fjord, $crate::research::Fjord);
        $check!($crate::research::marsh, $crate::research::Marsh);
        $check!($crate::research::valley, $crate::research::Valley);
        $check!($crate::research::planet, $crate::research::Planet);
        $check!($crate::research::shaft, $crate::research::Shaft);
        $check!($crate::research::estuary, $crate::research::Estuary);
        $check!($crate::research::lake, $crate::research::Lake);
        $check!($crate::research::weir, $crate::research::Weir);
        $check!($crate::research::archipelago, $crate::research::Archipelago);
        $check!($crate::research::mudflat, $crate::research::Mudflat);
    }};
}
pub(crate) use each_model_without_transforms;

/// The model after some steps.
pub fn advanced<M: Model<T, N>, T: Real, const N: usize>(mut model: M, steps: usize) -> M
where
    Dim<[usize; N]>: Dimension,
{
    model.advance(steps).unwrap();
    model
}
