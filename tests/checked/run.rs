//! A few steps through every part of the solver, in a crate that is not optimised.
//!
//! `cargo test --workspace` runs this with optimised dependencies. `.ci/run` runs it again in the
//! `dev` profile, where mpdata's own code has overflow checks and debug assertions too.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/research.rs"]
mod research;

use common::{
    as_child, assert_near, assert_refused, child, finely_cut, noise, printed, simd_and_threads,
};
use mpdata::prelude::*;

#[mpdata_model(dims(x), opts(), real = f32)]
struct Line {
    psi: Scalar,
}

const MIXED: Axis = Axis::new(5, Boundary::Rigid, Boundary::Open);

#[test]
#[should_panic(expected = "overflow")]
fn overflow_is_checked_here() {
    let _ = std::hint::black_box(usize::MAX) + 1;
}

#[test]
fn a_long_run_warns_once_that_this_crate_is_not_optimised() {
    if as_child().is_some() {
        let mut model = Line::builder(Grid::new([Axis::periodic(100)])).build().unwrap();
        model.advance(10).unwrap();
        eprintln!("long runs:");
        for _ in 0..2 {
            model.stop_handle().stop();
            model.advance(1_000_000).unwrap();
        }
        return;
    }
    let [_, log] = printed(&mut child(".".as_ref()));
    assert!(log.starts_with("long runs:") && log.matches("not optimised").count() == 1, "{log}");
}

#[test]
fn transport_conserves_on_every_closed_edge() {
    #[mpdata_model(dims(x, y, z), opts(nug, abs, tot, fct, dfl, khn))]
    struct Tracers {
        c: [Scalar; 5],
    }
    let grid = Grid::new([Axis::cyclic(5), Axis::polar(4), Axis::rigid(5)]);
    for (simd, threads) in simd_and_threads(&[1, 2]) {
        let mut model =
            finely_cut(Tracers::builder(grid), threads).simd(simd).n_iters(3).build().unwrap();
        model.c[0].set(|[x, y, z]| noise(0, &[x % 4.0, y, z]));
        model.set_velocity(|_| [0.2, 0.1, -0.1]);
        let total = model.integral(&model.c[0]);
        model.advance(1).unwrap();
        assert_near(model.integral(&model.c[0]), total, 1e-12);
    }
}

#[test]
fn a_pulse_moves_one_point_per_step() {
    for axis in [Axis::open(37), Axis::periodic(37)] {
        let mut model = finely_cut(Line::builder(Grid::new([axis])), 2).build().unwrap();
        model.psi.view_mut()[3] = 1.0;
        model.set_velocity(|_| [1.0]);
        model.advance(4).unwrap();
        assert_eq!(model.psi.view()[7], 1.0);
    }
}

#[test]
fn terms_and_adaptive_steps_keep_a_lake_at_rest() {
    #[mpdata_model(dims(x, y), vip = q / h, bed = b)]
    struct Water {
        h: Scalar,
        #[rhs("-h ∇(h + b) − sqrt(q·q) q")]
        #[rhs("-0.01 ∇²∇²q", scheme = euler_a)]
        q: Vector,
        b: Aux,
    }
    let builder = finely_cut(Water::builder(Grid::new([MIXED, Axis::open(9)])), 2);
    let mut model = builder.adaptive(Adaptive::courant(0.3).max_dt(0.1)).build().unwrap();
    model.b.set(|[x, _]| x / 8.0);
    model.h.set(|[x, _]| (0.5 - x / 8.0).max(0.0));
    model.advance_to(0.35).unwrap();
    assert_eq!((model.time(), model.courant()), (0.35, 0.0));
}

#[test]
fn the_pressure_solvers_agree_through_edits_and_slivers() {
    macro_rules! stirred {
        ($scheme:ident, $options:tt) => {{
            #[mpdata_model(dims(x, z), opts $options, vip = v, prs_scheme = $scheme)]
            struct Fluid {
                v: Vector,
            }
            let builder = finely_cut(Fluid::builder(Grid::new([MIXED, Axis::periodic(6)])), 2);
            let mut model = builder.dt(0.1).prs_tol(1e-11).build().unwrap();
            model.v[1].set(|at| noise(0, &at));
            for dt in [0.1, 1e-9, 0.1] {
                model.v[1].view_mut()[[2, 2]] += 0.1;
                model.set_dt(dt).and_then(|()| model.advance(1)).unwrap();
            }
            model.v[0].view()[[2, 3]]
        }};
    }
    let direct = stirred!(fft, (iga, fct));
    assert!(direct.abs() > 1e-3);
    assert_near(stirred!(cr, (iga, fct)), direct, 1e-8);
    assert_near(stirred!(fft, (nug, iga, fct)), direct, 1e-8);
}

#[test]
fn every_part_of_the_language_gives_the_same_on_two_threads() {
    macro_rules! check {
        ($build:path, $model:ty) => {
            let [one, two] = [1, 2]
                .map(|threads| research::advanced($build(|model| finely_cut(model, threads)), 2));
            for n in 0..<$model>::ADVECTEES.len() {
                assert_eq!(one.advectee(n), two.advectee(n));
            }
        };
    }
    research::each_research_model!(check);
}

#[test]
fn hopeless_sizes_are_refused_without_overflow() {
    let line = |points| Line::builder(Grid::new([Axis::periodic(points)]));
    assert_refused(line(usize::MAX).build(), &["too large"]);
    assert_refused(line(8).n_iters(usize::MAX).build(), &["too large"]);
    let mut model = line(8).threads(usize::MAX).warnings(false).build().unwrap();
    model.advance(1).unwrap();
    model.stop_handle().stop();
    assert_eq!(model.advance(usize::MAX).unwrap(), Outcome::Stopped);
}
