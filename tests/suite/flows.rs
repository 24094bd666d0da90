//! The macro arguments `velocity` and `stream_function`, against the setters and `vip`.

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, largest, noise};

#[mpdata_model(dims(x, y), opts(nug, iga, fct, dfl))]
struct Set {
    psi: Scalar,
}

const GRIDS: [[Axis; 2]; 3] = [
    [Axis::periodic(10).step(std::f64::consts::PI / 5.0), Axis::polar(9)],
    [Axis::open(7).origin(-1.0), Axis::rigid(19).step(0.5)],
    [Axis::rigid(6), Axis::open(5)],
];

/// Runs a model of this flow beside one in which `$set` gives the flow at the middle of each step.
macro_rules! assert_like_setter {
    (($($flow:tt)*), $set:expr) => {{
        #[mpdata_model(dims(x, y), opts(nug, iga, fct, dfl), $($flow)*)]
        struct Written {
            psi: Scalar,
            #[define(k * sin(x - t) * exp(-y / 8))]
            wave: Derived,
            k: f64,
        }
        for axes in GRIDS {
            let mut written = Written::builder(Grid::new(axes)).k(0.3).dt(0.25).build().unwrap();
            let mut set = Set::builder(Grid::new(axes)).dt(0.25).build().unwrap();
            set.psi.set(|at| 1.0 + noise(1, &at));
            let start = set.psi.view().to_owned();
            written.psi.view_mut().assign(&start);
            written.g_factor_mut().assign(&start);
            set.g_factor_mut().assign(&start);
            for k in [0.3, 0.3, -0.2, -0.2] {
                let time = set.time() + 0.125;
                $set(&mut set, &|x: f64, y: f64| k * (x - time).sin() * (-y / 8.0).exp());
                written.k = k;
                set.advance(1).and_then(|_| written.advance(1)).unwrap();
                assert!(distance(&written.advector(1), &set.advector(1)) < 1e-15, "{axes:?}");
            }
            assert!(distance(&written.psi.view(), &set.psi.view()) < 1e-14, "{axes:?}");
            assert_near(written.courant(), set.courant(), 1e-15);
        }
    }};
}

type Wave<'a> = &'a dyn Fn(f64, f64) -> f64;

#[test]
fn a_velocity_is_taken_on_the_faces_at_the_middle_of_the_step() {
    assert_like_setter!((velocity = [wave, 0.1 - wave * wave]), |set: &mut Set, wave: Wave| {
        set.set_velocity(|[x, y]| [wave(x, y), 0.1 - wave(x, y).powi(2)]);
    });
}

#[test]
fn a_stream_function_is_taken_on_the_corners_at_the_middle_of_the_step() {
    assert_like_setter!((stream_function = "wave + y / 10"), |set: &mut Set, wave: Wave| {
        set.set_stream_function(|[x, y]| wave(x, y) + y / 10.0);
    });
}

#[test]
fn a_given_field_is_interpolated_to_the_faces_and_corners() {
    #[mpdata_model(dims(x, y), stream_function = chi)]
    struct Streamed {
        psi: Scalar,
        chi: Aux,
    }
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), velocity = u * e_x + grad(u))]
    struct Blown {
        psi: Scalar,
        u: Aux,
    }
    let grid = Grid::new([Axis::open(6), Axis::new(5, Boundary::Rigid, Boundary::Open)]);
    let mut streamed = Streamed::builder(grid).dt(0.01).build().unwrap();
    let mut blown = Blown::builder(grid).dt(0.01).build().unwrap();
    for scale in [1.0, -2.0] {
        streamed.chi.set(|[x, y]| scale * x * y);
        blown.u.set(|[x, y]| scale * x * y);
        streamed.advance(1).and_then(|_| blown.advance(1)).unwrap();
        let error = |advector: mpdata::ndarray::ArrayView2<f64>, exact: fn(f64, f64) -> f64| {
            largest(
                advector
                    .indexed_iter()
                    .map(|((i, j), c)| c - 0.01 * scale * exact(i as f64, j as f64)),
            )
        };
        assert!(error(streamed.advector(0), |x, _| x + 0.5) < 1e-15);
        assert!(error(streamed.advector(1), |_, y| -y - 0.5) < 1e-15);
        assert!(error(blown.advector(0), |x, y| (x + 1.5) * y) < 1e-15);
        assert!(error(blown.advector(1), |x, _| x) < 1e-15);
    }
}

#[test]
fn a_velocity_of_transported_fields_is_extrapolated_like_vip() {
    macro_rules! run {
        ($($flow:tt)*) => {{
            #[mpdata_model(dims(x, y), opts(iga, fct, dfl), $($flow)*)]
            struct Water {
                h: Scalar,
                #[rhs("−h ∇h")]
                q: Vector,
            }
            let builder = Water::builder(Grid::new([Axis::open(9), Axis::periodic(6)]));
            let mut model = builder.adaptive(Adaptive::courant(0.05).max_dt(0.3)).build().unwrap();
            model.h.set(|at| 1.0 + 0.3 * noise(1, &at));
            model.advance(5).unwrap();
            model.q[0].view_mut()[[3, 3]] += 0.1;
            model.advance_to(4).unwrap();
            (model.timestep(), model.h.view().to_owned())
        }};
    }
    assert_eq!(run!(velocity = q / h), run!(vip = q / h));
}

#[test]
fn adaptive_steps_follow_a_flow_that_speeds_up() {
    #[mpdata_model(dims(x), velocity = 1 + t)]
    struct Belt {
        psi: Scalar,
    }
    let mut model = Belt::builder(Grid::new([Axis::periodic(200)]))
        .dt(0.4)
        .adaptive(Adaptive::courant(0.5))
        .build()
        .unwrap();
    model.psi.set(|[x]| (-((x - 50.0) / 8.0).powi(2)).exp());
    while model.time() < 9.0 {
        model.advance(1).unwrap();
        assert!((0.4..0.5 + 1e-12).contains(&model.courant()), "{}", model.courant());
        assert_near(
            model.advector(0)[7],
            model.dt() * (1.0 + model.time() - model.dt() / 2.0),
            1e-12,
        );
    }
    model.advance_to(10).unwrap();
    let moment = model.psi.view().iter().zip(0..).map(|(psi, x)| psi * f64::from(x)).sum::<f64>();
    assert_near(moment / model.integral(&model.psi), 50.0 + 60.0, 0.01);
}

#[test]
fn a_steady_stream_function_is_checked_again_when_g_changes() {
    #[mpdata_model(dims(x, y), opts(nug, iga, fct), stream_function = 0.25 * y)]
    struct Jet {
        psi: Scalar,
    }
    let mut model = Jet::builder(Grid::new([Axis::periodic(4), Axis::rigid(5)])).build().unwrap();
    model.advance(1).unwrap();
    model.g_factor_mut().fill(0.125);
    assert_refused(model.advance(1), &["Courant number is 2.0"]);
    model.g_factor_mut().fill(0.5);
    model.advance(1).unwrap();
    assert_eq!(model.courant(), 0.5);
}

#[test]
fn a_flow_that_cannot_be_used_is_refused_before_the_step() {
    #[mpdata_model(dims(x, y), velocity = [sqrt(a - t) + b * x, 0])]
    struct Wind {
        psi: Scalar,
        a: f64,
        b: f64,
    }
    let mut model =
        Wind::builder(Grid::new([Axis::open(5); 2])).a(100.0).b(0.0).dt(0.5).build().unwrap();
    assert_refused(model.advance(1), &["Courant number"]);
    (model.a, model.b) = (1.0, 0.1);
    assert_refused(model.advance(1), &["diverge", "`dfl`"]);
    model.b = 0.0;
    assert_refused(model.advance(5), &["`velocity` is not finite", "time 1"]);
    assert_eq!(model.timestep(), 2);
    model.a = 3.0;
    model.advance(2).unwrap();
}
