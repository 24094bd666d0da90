//! Stops, adaptive steps and progress.

use std::sync::mpsc::{Receiver, Sender, channel};

use mpdata::prelude::*;
use mpdata::{Record, Result, Schedule, Sink};

#[cfg(target_os = "linux")]
use crate::common::threads_named;
use crate::common::{as_child, assert_near, assert_refused, bits, child, finely_cut, printed};
use crate::velocity::ShallowWater;

#[mpdata_model(dims(x))]
struct Line {
    psi: Scalar,
}

const LINE: Grid<1> = Grid::new([Axis::periodic(50).step(0.1)]);

/// Hands each record to a closure.
pub struct Watch<F>(pub Schedule, pub F);

impl<F: FnMut(&Record) -> Result<()> + Send> Sink for Watch<F> {
    fn schedule(&self) -> Schedule {
        self.0
    }

    fn write(&mut self, record: &Record) -> Result<()> {
        self.1(record)
    }
}

/// A sink, and the times of its records.
pub fn times(schedule: Schedule) -> (impl Sink, Receiver<f64>) {
    let (sender, receiver): (Sender<f64>, _) = channel();
    (
        Watch(schedule, move |record: &Record| {
            sender.send(record.time()).map_err(mpdata::Error::other)
        }),
        receiver,
    )
}

#[test]
fn a_stop_ends_the_run_after_a_whole_step_and_the_run_can_go_on() {
    let [mut model, mut whole] = [(); 2].map(|()| {
        let mut model = Line::builder(LINE).dt(0.03).build().unwrap();
        model.psi.set(|[x]| x.sin());
        model.set_velocity(|_| [1.0]);
        model
    });
    let handle = model.stop_handle();
    let stop_at_seven = move |record: &Record| {
        if record.timestep() == 7 {
            std::thread::scope(|scope| drop(scope.spawn(|| handle.clone().stop())));
        }
        Ok(())
    };
    model.output(Watch(Schedule::every(1), stop_at_seven)).unwrap();
    assert_eq!((model.advance(usize::MAX).unwrap(), model.timestep()), (Outcome::Stopped, 7));
    assert_eq!(model.advance(13).unwrap(), Outcome::Finished);
    whole.advance(20).unwrap();
    assert_eq!(bits(&model, Line::ADVECTEES), bits(&whole, Line::ADVECTEES));
}

#[test]
fn adaptive_steps_hold_the_courant_number_of_a_changing_wind() {
    let mut model =
        Line::builder(LINE).adaptive(Adaptive::courant(0.5).max_dt(10.0)).build().unwrap();
    for speed in [1.0, 40.0, 0.25] {
        model.set_velocity(|_| [speed]);
        model.advance(3).unwrap();
        assert_near(model.courant(), 0.5, 1e-12);
        assert_near(model.dt(), 0.05 / speed, 1e-12);
    }
    model.set_velocity(|_| [0.0]);
    model.advance(1).unwrap();
    assert_eq!(model.dt(), 10.0);
}

#[test]
fn adaptive_steps_land_on_record_and_end_times_without_a_sliver() {
    let mut model = Line::builder(LINE).adaptive(Adaptive::courant(0.5)).build().unwrap();
    model.set_velocity(|_| [0.5000001]);
    let ((records, record_times), (steps, step_times)) =
        (times(Schedule::interval(0.3)), times(Schedule::every(1)));
    model.output(records).and_then(|()| model.output(steps)).unwrap();
    model.advance_to(1).unwrap();
    assert_eq!(record_times.try_iter().collect::<Vec<_>>(), [0.0, 0.3, 2.0 * 0.3, 3.0 * 0.3]);
    assert_eq!(model.time(), 1.0);
    let steps: Vec<f64> = step_times.try_iter().collect();
    assert!(steps.windows(2).all(|pair| (0.049..0.1).contains(&(pair[1] - pair[0]))), "{steps:?}");
}

fn dam_break(adaptive: Adaptive) -> ShallowWater {
    let grid = Grid::new([Axis::rigid(60).step(0.1), Axis::periodic(3)]);
    let mut model = ShallowWater::builder(grid).adaptive(adaptive).build().unwrap();
    model.h.set(|[x, _]| 1.5 - 0.5 * (3.0 * (x - 3.0)).tanh());
    model
}

#[test]
fn adaptive_steps_follow_a_prognosed_flow() {
    let mut model = dam_break(Adaptive::courant(0.05).max_dt(0.03));
    model.advance(1).unwrap();
    assert_eq!(model.dt(), 0.03);
    for step in 0..100 {
        model.advance(1).unwrap();
        assert!(model.courant() <= 0.05 + 1e-12 && (step < 20 || model.courant() > 0.049));
    }
    model.advance_to(2.5).unwrap();
    assert_eq!(model.time(), 2.5);
}

#[test]
fn a_flow_that_needs_less_than_min_dt_fails_clearly() {
    let mut model = dam_break(Adaptive::courant(0.05).min_dt(0.02).max_dt(0.03));
    assert_refused(model.advance_to(5), &["needs dt", "`min_dt` = 2e-2"]);
    assert!(model.timestep() > 0 && model.h.view().iter().all(|&h| h > 0.5));

    let build = |adaptive| Line::builder(LINE).adaptive(adaptive).build();
    assert_refused(build(Adaptive::courant(0.0)), &["courant", "positive"]);
    assert_refused(build(Adaptive::courant(2.0)), &["`max_courant`"]);
    assert_refused(
        build(Adaptive::courant(0.5).min_dt(2.0).max_dt(1.0)),
        &["`min_dt`", "`max_dt`"],
    );
}

#[test]
fn progress_in_a_log_is_a_few_plain_lines() {
    if as_child().is_some() {
        for progress in [false, true] {
            Line::builder(LINE).progress(progress).build().unwrap().advance(5000).unwrap();
        }
        return;
    }
    let [_, log] = printed(&mut child(".".as_ref()));
    assert!(log.lines().count() <= 11 && !log.contains(['\r', '\x1b']), "{log}");
    assert_eq!(log.matches("Line: 100% at step 5000, t = 5000").count(), 1, "{log}");
}

#[test]
#[cfg(target_os = "linux")]
fn the_workers_show_the_percentage_in_their_names() {
    if as_child().is_none() {
        return drop(printed(&mut child(".".as_ref())));
    }
    let mut model = finely_cut(Line::builder(LINE), 3).progress(true).build().unwrap();
    let look = |record: &Record| {
        std::thread::sleep(std::time::Duration::from_millis(150));
        assert_eq!(threads_named("mpdata 50%"), if record.timestep() == 2 + 1 { 3 } else { 0 });
        Ok(())
    };
    model.output(Watch(Schedule::every(1), look)).and_then(|()| model.advance(4)).unwrap();
    assert_eq!(threads_named("mpdata 75%"), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn the_thread_count_comes_from_the_builder_then_rayon_then_openmp() {
    if let Some(given) = as_child() {
        let mut builder = Line::builder(Grid::new([Axis::periodic(1 << 20)]));
        if let Ok(threads) = given.to_str().unwrap().parse() {
            builder = builder.threads(threads);
        }
        // With progress, every worker has run by the end of the step.
        let mut model = builder.progress(true).build().unwrap();
        model.advance(1).unwrap();
        return println!("[{} workers]", threads_named("mpdata "));
    }
    for (given, rayon, expected) in [("3", "4", 3), ("none", "4", 4), ("none", "", 5)] {
        let [output, _] = printed(
            child(given.as_ref()).env("RAYON_NUM_THREADS", rayon).env("OMP_NUM_THREADS", "5,2"),
        );
        assert!(output.contains(&format!("[{expected} workers]")), "{output}");
    }
}

#[test]
fn threads_keep_the_records_and_the_end_of_a_serial_run() {
    let [serial, threaded] = [1, 3].map(|threads| {
        let builder = finely_cut(Line::builder(LINE), threads).adaptive(Adaptive::courant(0.4));
        let (mut model, (sink, records)) =
            (builder.build().unwrap(), times(Schedule::interval(0.7)));
        model.psi.set(|[x]| x.sin());
        model.set_velocity(|_| [0.9]);
        model
            .output(sink)
            .and_then(|()| model.advance_to(3))
            .and_then(|_| model.advance(9))
            .unwrap();
        (records.try_iter().collect::<Vec<_>>(), model.timestep(), bits(&model, Line::ADVECTEES))
    });
    assert_eq!(serial.0.len(), 5);
    assert_eq!(serial, threaded);
}

#[test]
fn an_optimised_crate_gets_no_warning_before_a_long_run() {
    if as_child().is_some() {
        Line::builder(LINE).build().unwrap().advance(30_000).unwrap();
        return;
    }
    assert_eq!(printed(&mut child(".".as_ref()))[1], "");
}
