//! Operators, flows and the curvature term on the sphere, against closed forms.

use std::f64::consts::{PI, TAU};

use mpdata::ndarray::{Array2, s};
use mpdata::prelude::*;

use super::{assert_second_order, sampled, upright};
use crate::common::{assert_near, distance, largest};

const RADIUS: f64 = 2.0;

#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga))]
pub struct Surface {
    pub s: Scalar,
    v: Vector,
    probe: Aux,
    #[define(d_lon(s))]
    per_radian: Derived,
    #[define(grad(s))]
    gradient: Derived,
    #[define(laplace(s))]
    laplacian: Derived,
    #[define(div(v))]
    divergence: Derived,
    #[define(curl(v))]
    vorticity: Derived,
    #[define(curl([cos(lat), 0]))]
    of_formula: Derived,
    /// As the error about `laplace` of a vector advises.
    #[define(grad(div(v)) + [-grad(vorticity)[1], grad(vorticity)[0]])]
    friction: Derived,
    #[define(mean(s, [lon, lat]))]
    average: Derived,
}

/// A spherical harmonic of degree 2.
fn harmonic([lon, lat]: [f64; 2]) -> f64 {
    lat.cos() * lat.sin() * lon.cos()
}

fn gradient([lon, lat]: [f64; 2]) -> [f64; 2] {
    [-lat.sin() * lon.sin() / RADIUS, (2.0 * lat).cos() * lon.cos() / RADIUS]
}

/// The sine of the latitude about an axis that is tilted by 1.
fn along_axis([lon, lat]: [f64; 2]) -> f64 {
    lat.sin() * 1_f64.cos() - lon.cos() * lat.cos() * 1_f64.sin()
}

/// A solid body that turns about that axis, at the speed 1.
fn rotation([lon, lat]: [f64; 2]) -> [f64; 2] {
    let (sin, cos) = 1_f64.sin_cos();
    [lat.cos() * cos + lon.cos() * lat.sin() * sin, -lon.sin() * sin]
}

fn friction(at: [f64; 2], d: usize) -> f64 {
    -(6.0 * gradient(at)[d] + 2.0 * rotation(at)[d]) / (RADIUS * RADIUS)
}

type ClosedForm = (&'static str, fn([f64; 2]) -> f64);

/// The last two have third derivatives, which are second order only away from the poles.
const CLOSED_FORMS: [ClosedForm; 9] = [
    ("per_radian", |[lon, lat]| -lat.cos() * lat.sin() * lon.sin()),
    ("gradient_lon", |at| gradient(at)[0]),
    ("gradient_lat", |at| gradient(at)[1]),
    ("laplacian", |at| -6.0 * harmonic(at) / (RADIUS * RADIUS)),
    ("divergence", |at| -6.0 * harmonic(at) / (RADIUS * RADIUS)),
    ("vorticity", |at| 2.0 * along_axis(at) / RADIUS),
    ("of_formula", |[_, lat]| 2.0 * lat.sin() / RADIUS),
    ("friction_lon", |at| friction(at, 0)),
    ("friction_lat", |at| friction(at, 1)),
];

fn surface(grid: Grid<2>, dt: f64) -> Surface {
    let mut model = Surface::builder(grid).radius(RADIUS).dt(dt).build().unwrap();
    model.s.set(harmonic);
    model.v.set(|at| [0, 1].map(|d| gradient(at)[d] + rotation(at)[d]));
    model
}

#[test]
fn every_operator_is_second_order_on_the_globe() {
    let [coarse, fine] = [48, 96].map(|n| {
        let mut model = surface(Grid::sphere(2 * n, n), 1.0);
        CLOSED_FORMS.map(|(name, exact)| {
            let error = (model.evaluate(name).unwrap() - sampled!(model, exact)).abs();
            model.probe.view_mut().assign(&error);
            let away = largest(error.slice(s![.., n / 6..5 * n / 6]).to_owned());
            [away, model.integral(&model.probe), largest(error)]
        })
    });
    for (nth, (name, _)) in CLOSED_FORMS.into_iter().enumerate() {
        let [away, mean, worst] = [0, 1, 2].map(|norm| [coarse[nth][norm], fine[nth][norm]]);
        assert_second_order(name, away);
        if !name.starts_with("friction") {
            assert_second_order(name, mean);
            assert!(worst[1] < 0.6 * worst[0], "{name} beside the poles: {worst:?}");
        }
    }
}

#[test]
fn every_operator_is_second_order_in_a_region() {
    let [coarse, fine] = [32, 64].map(|n| {
        let step = 1.0 / n as f64;
        let grid =
            Grid::new([Axis::open(n + 1).step(step).origin(-2.0), Axis::rigid(n + 1).step(step)]);
        let mut model = surface(grid, 1.0);
        CLOSED_FORMS.map(|(name, exact)| {
            let error = model.evaluate(name).unwrap() - sampled!(model, exact);
            largest(error.slice(s![n / 4..=3 * n / 4, n / 4..=3 * n / 4]).to_owned())
        })
    });
    for (nth, (name, _)) in CLOSED_FORMS.into_iter().enumerate() {
        assert_second_order(name, [coarse[nth], fine[nth]]);
    }
}

#[test]
fn integrals_and_means_are_over_the_area() {
    let mut model = Surface::builder(Grid::sphere(8, 200)).dt(1).build().unwrap();
    model.s.set(|[_, lat]| lat.sin().powi(2));
    let area = 4.0 * PI * 6.37122e6_f64.powi(2);
    assert_near(model.integral(&model.s) / area, 1.0 / 3.0, 1e-4);
    assert_near(model.evaluate("average").unwrap()[[0, 0]], 1.0 / 3.0, 1e-4);
}

#[mpdata_model(
    dims(lon, lat),
    coordinates = sphere,
    opts(iga),
    velocity = "[cos(lat) cos(1) + cos(lon) sin(lat) sin(1), −sin(lon) sin(1)]"
)]
struct Turning {
    s: Scalar,
}

/// χ of [`rotation`].
fn stream_function(at: [f64; 2]) -> f64 {
    RADIUS * along_axis(at)
}

#[test]
fn a_solid_body_carries_a_field_over_the_poles_at_second_order() {
    let errors = [16, 32].map(|n| {
        let mut model = surface(Grid::sphere(2 * n, n), 1.0 / (n * n) as f64);
        model.set_stream_function(stream_function);
        // Its axis stays where it is, and so does anything that depends on that alone.
        model.s.set(|at| along_axis(at).exp());
        let (start, total) = (model.s.view().to_owned(), model.integral(&model.s));
        model.advance(n * n).unwrap();
        assert_near(model.integral(&model.s) / total, 1.0, 1e-14);
        let error = (start - model.s.view()).abs();
        model.probe.view_mut().assign(&error);
        model.integral(&model.probe)
    });
    assert_second_order("a steady field", errors);

    let [mut by_velocity, mut by_function] = [(); 2].map(|()| surface(Grid::sphere(128, 64), 1e-3));
    by_velocity.set_velocity(rotation);
    by_function.set_stream_function(stream_function);
    let builder = Turning::builder(by_velocity.grid()).radius(RADIUS);
    let mut written = builder.dt(1e-3).build().unwrap();
    // Neither has a divergence to be refused for.
    written.advance(1).and_then(|_| by_velocity.advance(1)).unwrap();
    for d in 0..2 {
        assert_near(distance(&by_velocity.advector(d), &written.advector(d)), 0.0, 1e-15);
        let size = largest(by_function.advector(d).to_owned());
        assert_near(distance(&by_velocity.advector(d), &by_function.advector(d)) / size, 0.0, 5e-4);
    }
}

/// How far the vectors that started to the east have turned, at 45° north.
fn turn(east: Array2<f64>, north: Array2<f64>) -> f64 {
    assert_near(east[[3, 22]].hypot(north[[3, 22]]), 1.0, 1e-12);
    north[[3, 22]].atan2(east[[3, 22]])
}

#[test]
fn a_carried_vector_turns_like_foucaults_pendulum_however_the_flow_is_given() {
    macro_rules! turned {
        ($set:expr $(, $($flow:tt)*)?) => {{
            #[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga) $(, $($flow)*)?)]
            struct Pendulum {
                arrow: Vector,
            }
            let builder = Pendulum::builder(Grid::sphere(8, 30)).radius(RADIUS);
            let mut model = builder.adaptive(Adaptive::courant(0.02)).dt(0.01).build().unwrap();
            model.arrow.set(|_| [1.0, 0.0]);
            let set: fn(&mut Pendulum) = $set;
            set(&mut model);
            model.advance_to(RADIUS * TAU / 4.0).unwrap();
            turn(model.arrow[0].view().to_owned(), model.arrow[1].view().to_owned())
        }};
    }
    for turn in [
        turned!(|model| model.set_velocity(|[_, lat]| [lat.cos(), 0.0])),
        turned!(|_| (), velocity = cos(lat) * e_lon),
        turned!(|_| (), stream_function = 2 * sin(lat)),
    ] {
        // A quarter of the way round the globe.
        assert_near(turn, -TAU / 4.0 * (PI / 4.0).sin(), 3e-3);
    }
}

#[mpdata_model(dims(lon, lat, z), coordinates = sphere, opts(nug, iga, fct))]
struct Shell {
    #[rhs(0.01 * laplace(s), scheme = euler_b)]
    #[rhs(div(d_z(s) * e_z), scheme = backward)]
    #[edge(z_min, flux = 1)]
    #[edge(lat_min, flux = 2)]
    s: Scalar,
    probe: Aux,
    #[define(laplace(probe))]
    laplacian: Derived,
    #[define(curl([z * probe, 0, probe]))]
    rotation: Derived,
}

/// From 30° north to the pole.
fn cap(n: usize) -> Shell {
    let step = PI / 3.0 / (n as f64 - 0.5);
    let lat = Axis::new(n, Boundary::Rigid, Boundary::Polar).step(step).origin(PI / 6.0);
    let grid = Grid::new([Grid::sphere(2 * n, n).axes()[0], lat, upright(n, Boundary::Rigid)]);
    Shell::builder(grid).radius(RADIUS).dt(1e-4).build().unwrap()
}

#[test]
fn a_third_axis_is_height() {
    type ClosedForm = (&'static str, fn([f64; 2], f64) -> f64);
    let closed_forms: [ClosedForm; 4] = [
        ("laplacian", |at, z| (1.0 - 6.0 / (RADIUS * RADIUS)) * harmonic(at) * z.exp()),
        ("rotation_lon", |at, z| gradient(at)[1] * z.exp()),
        ("rotation_lat", |at, z| ((1.0 + z) * harmonic(at) - gradient(at)[0]) * z.exp()),
        ("rotation_z", |at, z| {
            (harmonic(at) * at[1].tan() / RADIUS - gradient(at)[1]) * z * z.exp()
        }),
    ];
    let [coarse, fine] = [20, 40].map(|n| {
        let mut model = cap(n);
        closed_forms.map(|(name, exact)| {
            let exact = sampled!(model, |[lon, lat, z]| exact([lon, lat], z));
            model.probe.set(|[lon, lat, z]| harmonic([lon, lat]) * z.exp());
            let error = model.evaluate(name).unwrap() - exact;
            largest(error.slice(s![.., n / 4..=n / 2, n / 4..=3 * n / 4]).to_owned())
        })
    });
    for (nth, (name, _)) in closed_forms.into_iter().enumerate() {
        assert_second_order(name, [coarse[nth], fine[nth]]);
    }
}

#[test]
fn fluxes_enter_per_area_and_diffusion_keeps_them() {
    let mut model = cap(20);
    model.g_factor_mut().fill(3.0);
    model.advance(10).unwrap();
    // The cells on the wall are halves.
    let lat = model.grid().axes()[1];
    let circle = |j: usize| TAU * RADIUS * lat.coordinate(j).cos();
    let wall = circle(0);
    let floor = ((0..20).map(circle).sum::<f64>() - wall / 2.0) * RADIUS * lat.spacing();
    assert_near(model.integral(&model.s) / (3.0 * (floor + 2.0 * wall) * 1e-3), 1.0, 1e-13);
}
