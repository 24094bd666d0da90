//! Each operator and function of the language against its closed form.
//!
//! At rest and with Δt = 1, one explicit step turns a zero field into its right-hand side.

use std::f64::consts::{PI, TAU};

use mpdata::ndarray::Array2;
use mpdata::prelude::*;

use crate::common::{assert_near, bits, distance, finely_cut, largest, noise};

const X: Axis = Axis::periodic(20).step(0.3);
const Y: Axis = Axis::periodic(13).step(0.5);
const DX: f64 = X.spacing();
const DY: f64 = Y.spacing();
/// The wavenumbers of one wave along each axis.
const K: f64 = TAU / 6.0;
const L: f64 = TAU / 6.5;

/// What the centred difference makes of a wavenumber.
fn centred(k: f64, step: f64) -> f64 {
    (k * step).sin() / step
}

/// What the difference across a face makes of it.
fn compact(k: f64, step: f64) -> f64 {
    centred(k, step / 2.0)
}

fn wave(x: f64, y: f64) -> f64 {
    (K * x).sin() * (L * y).cos()
}

/// Checks each `field: term => closed form`, where s is a wave and v = (sin Kx + cos Ly, s).
macro_rules! closed_forms {
    ($test:ident, |$x:ident, $y:ident| $($field:ident: ($($term:tt)*) => $expected:expr,)*) => {
        #[test]
        #[allow(unused_variables)]
        fn $test() {
            #[mpdata_model(dims(x, y), opts(), rhs_scheme = euler_a)]
            struct Terms {
                $(#[rhs($($term)*)] $field: Scalar,)*
                s: Aux,
                v: Vector,
                #[default(1.5)]
                a: f64,
            }
            let mut model = Terms::builder(Grid::new([X, Y])).dt(1).n_iters(1).build().unwrap();
            model.s.set(|[x, y]| wave(x, y));
            model.v.set(|[x, y]| [(K * x).sin() + (L * y).cos(), wave(x, y)]);
            model.advance(1).unwrap();
            $(
                let expected = Array2::from_shape_fn((20, 13), |(i, j)| {
                    let ($x, $y) = (X.coordinate(i), Y.coordinate(j));
                    $expected
                });
                let error = distance(&model.$field.view(), &expected);
                assert!(error < 1e-12, "`{}` is off by {error:e}", stringify!($($term)*));
            )*
        }
    };
}

fn slope_x(x: f64, y: f64) -> f64 {
    centred(K, DX) * (K * x).cos() * (L * y).cos()
}

fn slope_y(x: f64, y: f64) -> f64 {
    -centred(L, DY) * (K * x).sin() * (L * y).sin()
}

fn eigenvalue() -> f64 {
    -compact(K, DX).powi(2) - compact(L, DY).powi(2)
}

closed_forms! {
    derivatives_have_their_discrete_symbols, |x, y|
    partial: (d_x(s)) => slope_x(x, y),
    gradient: (grad(s).y) => slope_y(x, y),
    divergence: (div(v)) => centred(K, DX) * (K * x).cos() + slope_y(x, y),
    vorticity: (curl(v)) => slope_x(x, y) + centred(L, DY) * (L * y).sin(),
    laplacian: (laplace(s)) => eigenvalue() * wave(x, y),
    of_vector: (laplace(v).y) => eigenvalue() * wave(x, y),
}

closed_forms! {
    operators_nest_and_take_any_expression, |x, y|
    twice: (d_x(d_x(s))) => -centred(K, DX).powi(2) * wave(x, y),
    compact_too: (div(a * grad(s))) => 1.5 * eigenvalue() * wave(x, y),
    biharmonic: (laplace(laplace(s))) => eigenvalue().powi(2) * wave(x, y),
    irrotational: (curl(grad(s))) => 0.0,
    of_product: (d_y(s * s)) => (wave(x, y + DY).powi(2) - wave(x, y - DY).powi(2)) / (2.0 * DY),
}

closed_forms! {
    indices_reach_points_and_faces, |x, y|
    neighbour: (s[i + 1, j - 2]) => wave(x + DX, y - 2.0 * DY),
    far: (s[i - 16, j]) => wave(x - 16.0 * DX, y),
    face: (s[i + 1/2, j]) => (K * DX / 2.0).cos() * wave(x + DX / 2.0, y),
    corner: (v.y[i - 1/2, j + 3/2]) => (K * DX / 2.0).cos() * (L * DY / 2.0).cos() * wave(x - DX / 2.0, y + 1.5 * DY),
}

fn own(a: f64, b: f64) -> f64 {
    assert!(a > 0.0, "the `if` guards this call");
    a.sqrt().atan2(b)
}

closed_forms! {
    functions_and_vectors_act_point_by_point, |x, y|
    arithmetic: (2 * x - y / 4 + pi * a) => 2.0 * x - y / 4.0 + PI * 1.5,
    roots: (sqrt(x) + exp(s) + ln(1 + y)) => x.sqrt() + wave(x, y).exp() + (1.0 + y).ln(),
    angles: (sin(x) * cos(y) - tanh(s)) => x.sin() * y.cos() - wave(x, y).tanh(),
    bounds: (abs(s) + min(x, y) * max(s, 0)) => wave(x, y).abs() + x.min(y) * wave(x, y).max(0.0),
    powers: (powi(s, 3) + powi(1 + x, -2) + powf(y, a)) => wave(x, y).powi(3) + (1.0 + x).powi(-2) + y.powf(1.5),
    products: (dot([x, 2], e_y + a * e_x) + cross([x, y], [3, 1])) => 2.0 + 1.5 * x + x - 3.0 * y,
    choice: (if x > 2 && !(y >= 3) { 1 } else if y == 4 { 2 } else { 3 }) =>
        if x > 2.0 && y < 3.0 { 1.0 } else if y == 4.0 { 2.0 } else { 3.0 },
    guarded: (if x - 1 > 0 { own(x - 1, y) } else { 0 }) => if x > 1.0 { own(x - 1.0, y) } else { 0.0 },
}

#[test]
fn curl_and_cross_are_vectors_in_3d() {
    #[mpdata_model(dims(x, y, z), rhs_scheme = euler_a)]
    struct Spin {
        #[rhs("∇×([1, 2, 3] × [x, y, z])")]
        vorticity: Vector,
    }
    let mut model = Spin::builder(Grid::new([0.5, 1.0, 2.0].map(|step| Axis::open(5).step(step))))
        .dt(1)
        .build()
        .unwrap();
    model.advance(1).unwrap();
    assert_eq!([0, 1, 2].map(|d| model.vorticity[d].view()[[1, 2, 3]]), [2.0, 4.0, 6.0]);
}

#[test]
fn the_blackboard_gives_the_bits_of_the_tokens() {
    macro_rules! run {
        ($scalar:tt, $vector:tt) => {{
            #[mpdata_model(dims(x, y), rhs_scheme = euler_b)]
            struct Board {
                #[rhs $scalar]
                h: Scalar,
                #[rhs $vector]
                v: Vector,
                #[default(0.3)]
                g: f64,
            }
            let mut model = Board::builder(Grid::new([X, Axis::rigid(9)])).dt(0.01).build().unwrap();
            model.h.set(|at| noise(1, &at));
            model.v.set(|at| [noise(2, &at), noise(3, &at)]);
            model.advance(3).unwrap();
            bits(&model, Board::ADVECTEES)
        }};
    }
    assert_eq!(
        run!(("g ∇²h − ∇·(h v) + ½ ∇×v + v·∇h + ∂x(h²)"), ("-g h ∇h + (v × e_x) e_y + ∇²v")),
        run!(
            (g * laplace(h) - div(h * v) + 0.5 * curl(v) + dot(v, grad(h)) + d_x(h * h)),
            (-g * h * grad(h) + cross(v, e_x) * e_y + laplace(v))
        )
    );
}

#[test]
fn variable_diffusion_conserves_the_integral_between_walls() {
    #[mpdata_model(dims(x, y), opts(nug, iga, fct))]
    struct Diffusion {
        #[rhs(div(k * grad(s) + [k, s]), scheme = euler_b)]
        s: Scalar,
        k: Aux,
    }
    let grid = Grid::new([Axis::rigid(11), Axis::rigid(19).step(0.7)]);
    let mut model = finely_cut(Diffusion::builder(grid), 3).dt(0.02).build().unwrap();
    model.s.set(|at| noise(1, &at));
    model.k.set(|at| noise(2, &at));
    model
        .g_factor_mut()
        .indexed_iter_mut()
        .for_each(|((i, j), g)| *g = 1.0 + noise(3, &[i as f64, j as f64]));
    let (start, total) = (model.s.view().to_owned(), model.integral(&model.s));
    model.advance(40).unwrap();
    assert!(largest(&model.s.view() - &start) > 0.3);
    assert_near(model.integral(&model.s), total, 1e-12);
}

#[test]
fn each_edge_gives_a_derivative_its_own_halo() {
    #[mpdata_model(dims(x), rhs_scheme = euler_a)]
    struct Slope {
        #[rhs(d_x(s))]
        slope: Scalar,
        s: Aux,
    }
    for (axis, ends) in [
        (Axis::rigid(4), [1.0, 5.0]),
        (Axis::open(4), [0.5, 2.5]),
        (Axis::periodic(4), [-4.0, -2.0]),
    ] {
        let mut model = Slope::builder(Grid::new([axis])).dt(1).build().unwrap();
        model.s.set(|[x]| x * x);
        model.advance(1).unwrap();
        assert_eq!(model.slope.view().to_vec(), [ends[0], 2.0, 4.0, ends[1]]);
    }
}
