//! Steps of any length and ratio, and a velocity that is edited between them.

use std::f64::consts::TAU;

use mpdata::Schedule;
use mpdata::ndarray::Array2;
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, bits, distance, largest};
use crate::control::times;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Buoyant {
    b: Scalar,
    #[rhs(b * e_z)]
    v: Vector,
}

/// u = t² everywhere, so ψ moves by t³/3.
#[mpdata_model(dims(x), opts(iga), vip = u)]
struct Accelerating {
    psi: Scalar,
    #[rhs(2 * t)]
    u: Scalar,
}

#[mpdata_model(dims(x))]
struct Tracer {
    psi: Scalar,
}

const LINE: Grid<1> = Grid::new([Axis::periodic(50).step(0.1)]);

#[test]
fn a_faint_wind_does_not_make_the_first_adaptive_step_long() {
    let height = |wind: f64, adaptive| {
        let grid = Grid::new([Axis::periodic(64).step(30.0), Axis::rigid(65).step(30.0)]);
        let mut model = Buoyant::builder(grid).dt(1).adaptive(adaptive).build().unwrap();
        model.b.set(|[x, z]| if (x - 960.0).hypot(z - 300.0) <= 250.0 { 0.01635 } else { 0.0 });
        model.v.set(|_| [wind, 0.0]);
        model.advance(1).unwrap();
        assert_eq!(model.time(), 1.0);
        model.advance_to(600).unwrap();
        let b = model.b.view();
        b.indexed_iter().map(|((_, k), b)| 30.0 * k as f64 * b).sum::<f64>() / b.sum()
    };
    for adaptive in [Adaptive::courant(0.5), Adaptive::courant(0.5).max_dt(600.0)] {
        for wind in [0.0, 1e-9, 0.01] {
            assert_near(height(wind, adaptive), 921.0, 5.0);
        }
    }
}

#[test]
fn the_first_adaptive_step_of_a_forced_tracer_is_the_builders_too() {
    #[mpdata_model(dims(x))]
    struct Decay {
        #[rhs(-psi)]
        psi: Scalar,
    }
    let mut model = Decay::builder(LINE).dt(0.01).adaptive(Adaptive::courant(0.5)).build().unwrap();
    model.set_velocity(|_| [1e-6]);
    model.advance(1).unwrap();
    assert_eq!(model.time(), 0.01);
}

/// The vertical velocity and the pressure of a warm blob after these steps.
macro_rules! rising {
    ($real:ident, $scheme:ident) => {
        |steps: &[f64]| -> [Array2<f64>; 2] {
            #[mpdata_model(dims(x, z), real = $real, vip = v, prs_scheme = $scheme)]
            struct Rising {
                b: Scalar,
                #[rhs(b * e_z)]
                v: Vector,
            }
            let grid =
                Grid::new([Axis::periodic(32), Axis::rigid(33)].map(|axis| axis.step(1.0 / 32.0)));
            let mut model = Rising::builder(grid).dt(0.02).build().unwrap();
            model.b.set(|[x, z]| (-((x - 0.5).hypot(z - 0.3) / 0.15).powi(2)).exp());
            model.v.set(|[_, z]| [0.2 * z, 0.0]);
            for &dt in steps {
                model.set_dt(dt).and_then(|()| model.advance(1)).unwrap();
            }
            let p = model.pressure().mapv(f64::from);
            // A difference over two points has no part that the solver leaves undefined.
            let slope =
                Array2::from_shape_fn((32, 31), |(i, k)| 16.0 * (p[[i, k + 2]] - p[[i, k]]));
            [model.v[1].view().mapv(f64::from), slope]
        }
    };
}

type Rising = fn(&[f64]) -> [Array2<f64>; 2];

const RISING: [Rising; 4] =
    [rising!(f64, fft), rising!(f32, fft), rising!(f64, cr), rising!(f32, cr)];

/// Asserts that `steps` give the flow and pressure force of 40 equal steps, to a small part of their
/// sizes of 0.3 and 0.6. Each model may add twice the error that its precision and solver give it
/// with the equal steps.
fn assert_as_with_equal_steps(steps: &[f64], tolerance: f64) {
    let dt = steps.iter().sum::<f64>() / 40.0;
    let expected = RISING[0](&[dt; 40]);
    for (nth, run) in RISING.into_iter().enumerate() {
        let (found, tolerance) =
            (run(steps), tolerance + 2.0 * distance(&run(&[dt; 40])[0], &expected[0]));
        let errors = [0, 1].map(|n| distance(&found[n], &expected[n]));
        assert!(
            errors[0] < tolerance && errors[1] < 0.03,
            "model {nth} is off by {errors:?} after {steps:?}"
        );
    }
}

#[test]
fn slivers_of_any_length_and_number_spoil_neither_the_velocity_nor_the_pressure() {
    for sliver in [1e-4, 1e-6, 1e-9, 1e-17, 1e-50] {
        for count in [1, 3] {
            let stretch = [vec![0.02; 10], vec![sliver; count]].concat();
            assert_as_with_equal_steps(&stretch.repeat(4), 2e-5);
        }
    }
}

#[test]
fn a_run_can_start_with_slivers_and_grow_out_of_them_at_any_pace() {
    for (first, growth) in [(1e-17_f64, 1e30), (1e-9, 2.0), (1e-9, 30.0), (1e-5, 1e3)] {
        let short =
            std::iter::successors(Some(first), |dt| Some(dt * growth)).take_while(|&dt| dt < 0.02);
        assert_as_with_equal_steps(&short.chain([0.02; 39]).collect::<Vec<_>>(), 1e-3);
    }
}

#[test]
fn the_step_can_shrink_for_good_and_grow_again() {
    for ratio in [10, 100, 1000] {
        let short = vec![0.02 / ratio as f64; 2 * ratio];
        assert_as_with_equal_steps(&[&[0.02; 19][..], &short, &[0.02; 19]].concat(), 1e-3);
    }
}

#[test]
fn the_pressure_follows_a_step_that_stays_short() {
    let mut model =
        Buoyant::builder(Grid::new([Axis::periodic(4), Axis::rigid(9)])).dt(1000).build().unwrap();
    model.advance(2).and_then(|_| model.set_dt(1)).unwrap();
    model.b.set(|_| 0.5);
    model.advance(7).unwrap();
    // At rest, ∂p/∂z = b.
    assert_near(model.pressure()[[1, 5]] - model.pressure()[[1, 3]], 1.0, 1e-12);
}

#[test]
fn a_sliver_after_every_step_keeps_second_order() {
    let [coarse, fine] = [100, 200].map(|n| {
        let dx = 1.0 / n as f64;
        let mut model =
            Accelerating::builder(Grid::new([Axis::periodic(n).step(dx)])).dt(dx).build().unwrap();
        model.psi.set(|[x]| (TAU * x).sin());
        for step in 0..4 * n {
            model.set_dt([0.49, 0.01][step % 2] * dx).and_then(|()| model.advance(1)).unwrap();
        }
        let exact = |i| (TAU * (i as f64 * dx - 1.0 / 3.0)).sin();
        largest(model.psi.view().indexed_iter().map(|(i, psi)| psi - exact(i)))
    });
    assert_near((coarse / fine).log2(), 2.0, 0.05);
}

#[test]
fn a_prescribed_wind_survives_a_sliver_or_refuses_it() {
    #[mpdata_model(dims(x), real = f32)]
    struct Single {
        psi: Scalar,
    }
    let mut model = Single::builder(LINE).dt(0.02).build().unwrap();
    model.set_velocity(|_| [1.0]);
    model.set_dt(1e-17).and_then(|()| model.advance(1)).and_then(|_| model.set_dt(0.02)).unwrap();
    assert_refused(model.set_dt(1e-50), &["1e-50", "range of `f32`"]);
    assert_near(model.courant(), 0.2, 1e-7);
}

#[test]
fn adaptive_steps_end_exactly_at_a_time_that_a_record_nearly_has() {
    for (interval, end, records) in
        [(0.3, 0.9, 4), (0.1, 0.3, 4), (0.7, 2.1, 4), (f64::from(0.7_f32), 0.7, 2)]
    {
        let mut model = Tracer::builder(LINE).adaptive(Adaptive::courant(0.5)).build().unwrap();
        let (sink, times) = times(Schedule::interval(interval));
        model.set_velocity(|_| [0.7]);
        model.output(sink).and_then(|()| model.advance_to(end)).unwrap();
        let times: Vec<f64> = times.try_iter().collect();
        assert_eq!((model.time(), times.len(), times[records - 1]), (end, records, end));
        assert!(model.dt() > 0.03, "the last step was a sliver");
    }
}

#[test]
fn adaptive_steps_reach_a_time_however_near_it_is() {
    let mut model = Tracer::builder(LINE).adaptive(Adaptive::courant(0.5)).build().unwrap();
    model.set_velocity(|_| [0.7]);
    for end in [3.0 * 0.3, 0.9, 0.9 + 1e-12, 0.9 + 1e-8, 2.0] {
        model.advance_to(end).unwrap();
        assert_eq!(model.time(), end);
    }
}

#[test]
fn fixed_steps_do_not_end_short_of_the_time_by_rounding() {
    for (dt, end, steps) in [(0.3, 0.9, 3), (f64::from(0.01_f32), 1.0, 100)] {
        let mut model = Tracer::builder(LINE).dt(dt).build().unwrap();
        model.advance_to(end).unwrap();
        assert_eq!((model.time(), model.timestep()), (end, steps));
    }
}

#[test]
fn an_edit_of_the_velocity_its_denominator_or_g_is_not_extrapolated() {
    #[mpdata_model(dims(x), opts(nug, iga, fct, dfl), vip = q / h)]
    struct Stream {
        q: Scalar,
        h: Aux,
    }
    let mut model = Stream::builder(Grid::new([Axis::open(6)])).dt(1).build().unwrap();
    model.h.set(|_| 1.0);
    model.advance(2).unwrap();
    type Edit = fn(&mut Stream);
    let edits: [(Edit, f64); 3] = [
        (|model| model.q.set(|_| 0.125), 0.125),
        (|model| model.h.set(|_| 0.5), 0.25),
        (|model| model.g_factor_mut().fill(2.0), 0.5),
    ];
    for (edit, advector) in edits {
        edit(&mut model);
        for _ in 0..2 {
            model.advance(1).unwrap();
            assert_eq!(model.advector(0).to_vec(), [advector; 5]);
        }
    }
}

#[test]
fn an_edit_leaves_the_extrapolation_of_the_trend_in_place() {
    let mut model = Accelerating::builder(Grid::new([Axis::periodic(8)])).dt(0.1).build().unwrap();
    model.advance(5).unwrap();
    model.u.view_mut()[3] += 1.0;
    model.advance(1).unwrap();
    // u was 0.16 and then 0.25, and the two faces beside the edit get half of it.
    for (face, found) in model.advector(0).indexed_iter() {
        let edit = if face == 2 || face == 3 { 0.5 } else { 0.0 };
        assert_near(*found, 0.1 * (1.5 * 0.25 - 0.5 * 0.16 + edit), 1e-15);
    }
}

#[test]
fn a_borrow_that_changes_nothing_changes_no_bit() {
    let [plain, borrowed] = [false, true].map(|borrows| {
        let mut model = Accelerating::builder(Grid::new([Axis::open(99)])).dt(0.1).build().unwrap();
        model.u.set(|[x]| 1e-3 * x.sin());
        let mut advectors = Vec::new();
        for _ in 0..6 {
            model.advance(1).unwrap();
            advectors.extend(model.advector(0).mapv(f64::to_bits));
            if borrows {
                model.u.view_mut();
            }
        }
        (advectors, bits(&model, Accelerating::ADVECTEES))
    });
    assert_eq!(plain, borrowed);
}
