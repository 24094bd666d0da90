//! Each model continues from a checkpoint in classic netCDF, and leaves that for Python to do the same.
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use mpdata::prelude::*;

use crate::bed::{shoreline, tsunami};
use crate::coordinates::problems::{ekman_layer, globe, mountain_waves};
use crate::nonlocal::{rossby_haurwitz, stratocumulus, two_layers};
use crate::published::harmonic_oscillator;
use crate::research::{advanced, each_research_model, valley_floor};
use crate::solids::{gyre, solid_body, street};
use crate::standard::{boundary_layer, cavity, density_current, rayleigh_benard, warm_rain};
use crate::twinning::{record, roughened};

#[path = "../../examples/plume.rs"]
mod plume;
#[path = "../../examples/reaction.rs"]
mod reaction;
#[path = "../../examples/seamount.rs"]
mod seamount;
#[path = "../../examples/thermal.rs"]
mod thermal;

const AROUND: Axis = Axis::periodic(18);
const UP: Axis = Axis::rigid(11);
const THROUGH: Axis = Axis::open(19);

/// Records a model of `$source` on these axes, from rough fields, with any further calls of its builder.
macro_rules! rough {
    ($source:ident, $model:path, $axes:expr $(, $call:ident($value:expr))*) => {{
        let builder = <$model>::builder(Grid::new($axes)).dt(0.002).warnings(false);
        record(stringify!($source), roughened(builder$(.$call($value))*.build().unwrap()));
    }};
}

#[test]
fn the_models_of_the_examples() {
    let levels = (0..11).map(|k| f64::from(k * k + k));
    rough!(cavity, cavity::Cavity, [UP; 2]);
    rough!(density_current, density_current::DensityCurrent, [AROUND, UP]);
    rough!(ekman_layer, ekman_layer::Column, [UP], levels(levels));
    rough!(globe, globe::Globe, *Grid::sphere(18, 6).axes(), alpha(0.3));
    rough!(harmonic_oscillator, harmonic_oscillator::Oscillator, [AROUND], omega(3.0));
    rough!(
        mountain_waves,
        mountain_waves::Mountain,
        [Axis::periodic(17), UP],
        heights(valley_floor)
    );
    rough!(plume, plume::Plume, [THROUGH, UP]);
    rough!(rayleigh_benard, rayleigh_benard::Layer, [AROUND, UP], rayleigh(2000.0));
    rough!(reaction, reaction::Reactor, [UP; 2]);
    rough!(rossby_haurwitz, rossby_haurwitz::Barotropic, *Grid::sphere(18, 6).axes());
    rough!(seamount, seamount::Channel, [AROUND, UP]);
    rough!(shoreline, shoreline::Basin, [THROUGH]);
    rough!(solid_body, solid_body::Wake, [THROUGH.origin(-9.0), UP.origin(-5.0)]);
    rough!(stratocumulus, stratocumulus::Deck, [AROUND, UP]);
    rough!(two_layers, two_layers::Layers, [AROUND; 2]);
    rough!(thermal, thermal::Thermal, [AROUND, AROUND, UP], sponge(6.0), top(10.0), tau(2.0));
    let layer = boundary_layer::at_rest(boundary_layer::layer(8).warnings(false));
    record("boundary_layer", advanced(layer.unwrap(), 50));
    record("gyre", advanced(gyre::basin(21, gyre::cape).unwrap(), 5));
    record("street", advanced(street::street().unwrap(), 5));
    record("tsunami", advanced(tsunami::island(1000.0).unwrap(), 45));
    record("warm_rain", advanced(warm_rain::bubble().unwrap(), 400));
}

#[test]
fn the_models_that_use_all_of_the_language() {
    macro_rules! check {
        ($build:path, $model:ty) => {
            record("research", advanced($build(|builder| builder), 3))
        };
    }
    each_research_model!(check);
}

/// The example `deformation` declares this in a macro.
#[mpdata_model(
    dims(lon, lat),
    coordinates = sphere,
    stream_function = "0.4π sin(lat) − 2 sin(lon − 0.4π t)² cos(lat)² cos(π t / 5)"
)]
struct Deformation {
    psi: Scalar,
}

fn softened(a: f64, b: f64) -> f64 {
    a * b / (1.0 + a)
}

/// Every function that is left to a library, and one of the user's.
#[mpdata_model(dims(x, y))]
struct Functions {
    #[rhs("tan(a) + asin(a / 2) + acos(a / 2) + atan(x) + atan2(a, y)", scheme = euler_b)]
    #[rhs("sinh(a) − cosh(a) + log10(a) + softened(a, x) if y > 3 else 0", scheme = euler_b)]
    #[rhs("exp(−40 x² a) + ln(a) + sin(1e9 a) + cos(x a) + tanh(a − y) + (a − 0.5)**(y / 7)", scheme = euler_b)]
    a: Scalar,
}

/// More unknowns than any solve is unrolled for in Python, in single precision.
#[mpdata_model(dims(x, y), real = f32)]
struct Chains {
    #[rhs(-90 * a * b / (0.5 + a) + 30 * e)]
    #[edge(y_min, flux = "−a e exp(−x)")]
    a: Scalar,
    #[rhs(-90 * a * b / (0.5 + a) + c)]
    b: Scalar,
    #[rhs("90 a b / (0.5 + a) − (c d if x > 4 else c)")]
    c: Scalar,
    #[rhs(c * e - 50 * d)]
    d: Scalar,
    #[rhs(d - 30 * e * sqrt(e))]
    e: Scalar,
    #[rhs(900 * q - p)]
    p: Scalar,
    #[rhs(r - 900 * p)]
    q: Scalar,
    #[rhs(x * s - q)]
    r: Scalar,
    #[rhs(u - x * r + a)]
    s: Scalar,
    #[rhs(p - s)]
    u: Scalar,
}

#[test]
fn further_functions_and_solves() {
    rough!(twins, Deformation, *Grid::sphere(18, 6).axes());
    rough!(twins, Functions, [AROUND, UP]);
    rough!(twins, Chains, [AROUND, UP]);
}
