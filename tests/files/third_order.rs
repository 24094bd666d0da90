//! The history of the advector, with `div_3rd`, in checkpoints and from a followed file.

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, distance, noise};
use crate::research::{advanced, estuary};
use crate::{fixture, winds};

const GRID: Grid<2> = Grid::new([Axis::open(9), Axis::cyclic(7)]);

#[mpdata_model(dims(x, y), opts(iga, div_3rd, dfl))]
struct Dust {
    #[drift(fall * sin(x) * e_y)]
    drifting: Scalar,
    carried: Scalar,
    #[default(0.1)]
    fall: f64,
}

fn dust() -> Dust {
    let mut model = Dust::builder(GRID).dt(1).build().unwrap();
    model.drifting.set(|[x, y]| noise(1, &[x, y % 6.0]));
    model.carried.set(|[x, y]| noise(2, &[x, y % 6.0]));
    model
}

/// Each letter is something that a user does: set the wind, the drift or the step, or advance.
fn perform(model: &mut Dust, script: &str) {
    for action in script.chars() {
        let t = model.time();
        match action {
            'w' => model.set_velocity(|[x, _]| [0.2 + 0.001 * t * t, 0.1 * (x + t / 3.0).sin()]),
            'f' => model.fall = 0.1 + 0.0005 * (t + 1.0).powi(2),
            'd' => model.set_dt(0.9 * model.dt()).unwrap(),
            steps => drop(model.advance(steps.to_digit(10).unwrap() as usize).unwrap()),
        }
    }
}

#[test]
fn a_checkpoint_between_any_two_changes_of_the_flow_continues() {
    let (folder, script) = (tempdir().unwrap(), "w1w1w01dw12f1f1f0f11w1f1d1");
    let (path, mut whole) = (folder.path().join("checkpoint.h5"), dust());
    perform(&mut whole, script);
    for (before, after) in (0..script.len()).map(|at| script.split_at(at)) {
        let (mut first, mut second) = (dust(), dust());
        perform(&mut first, before);
        perform(&mut second, "fw1fw1w");
        first.checkpoint(&path).and_then(|()| second.restore(&path)).unwrap();
        perform(&mut second, after);
        assert_eq!(second.drifting.view(), whole.drifting.view(), "after {before}");
        assert_eq!(second.carried.view(), whole.carried.view(), "after {before}");
    }
}

#[test]
fn only_a_flow_that_changes_in_each_step_has_a_history() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    for (script, expected) in
        [("w2", [0, 0]), ("w3w3d2", [0, 0]), ("w1w1", [2, 2]), ("w1w2", [0, 0]), ("w2f1f1", [0, 2])]
    {
        let mut model = dust();
        perform(&mut model, script);
        model.checkpoint(&path).unwrap();
        let solver = hdf5_metno::File::open(&path).and_then(|file| file.group("solver")).unwrap();
        let has =
            |nth, step| usize::from(solver.link_exists(&format!("earlier_{nth}_{step}_along_x")));
        assert_eq!([0, 1].map(|nth| has(nth, 0) + has(nth, 1)), expected, "{script}");
    }
}

#[test]
fn a_checkpoint_serves_one_pass_and_two() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    for [writing, reading] in [[1, 2], [2, 1]] {
        let written = advanced(estuary(|builder| builder.n_iters(writing)), 3);
        let mut restored = estuary(|builder| builder.n_iters(reading));
        written.checkpoint(&path).and_then(|()| restored.restore(&path)).unwrap();
        assert_eq!(restored.silt.view(), written.silt.view());
        assert_eq!(advanced(restored, 3).timestep(), 6);
    }
}

#[test]
fn an_impossible_history_is_refused() {
    let folder = tempdir().unwrap();
    let (path, mut model) = (folder.path().join("checkpoint.h5"), dust());
    perform(&mut model, "w1w1");
    let impossible: [&[f64]; 4] =
        [&[0.0], &[0.0, 0.0, 0.0, 0.5], &[0.0, 0.0, 1.0, 0.5, 1.0, 0.2], &[1.0; 8]];
    for numbers in impossible {
        model.checkpoint(&path).unwrap();
        let solver =
            hdf5_metno::File::open_rw(&path).and_then(|file| file.group("solver")).unwrap();
        solver.delete_attr("trend_0").unwrap();
        solver.new_attr_builder().with_data(numbers).create("trend_0").unwrap();
        drop(solver);
        assert_refused(dust().restore(&path), &["damaged", "`trend_0`"]);
    }
}

/// The fixture is `estuary` after five steps.
#[test]
fn a_version_2_checkpoint_with_a_history_continues() {
    let mut restored = estuary(|builder| builder);
    restored.restore(fixture("checkpoint_v2_third_order.h5")).unwrap();
    let (restored, fresh) = (advanced(restored, 3), advanced(estuary(|builder| builder), 8));
    (0..3)
        .for_each(|n| assert_near(distance(&restored.advectee(n), &fresh.advectee(n)), 0.0, 1e-12));
}

#[test]
fn a_followed_wind_has_the_history_of_the_same_function_of_time() {
    #[mpdata_model(dims(x, z), opts(iga, div_3rd, dfl), velocity = [given + by_time * (1 + x / 9) * (0.1 + t / 50), 0])]
    struct Twin {
        psi: Scalar,
        given: Aux,
        by_time: f64,
    }
    let [mut following, mut exact] = [0.0, 1.0].map(|by_time| {
        let builder = Twin::builder(Grid::new([Axis::open(12), Axis::rigid(4)])).by_time(by_time);
        let mut model = builder.dt(1).build().unwrap();
        model.psi.set(|at| noise(1, &at));
        model
    });
    let folder = tempdir().unwrap();
    let axes = [("z", "m", &[-1.0, 400.0][..]), ("x", "m", &[-9.0, 400.0])];
    let wind = |[t, _, x]: [f64; 3]| (1.0 + x / 9.0) * (0.1 + t / 50.0);
    following.follow("given", winds::write(&folder.path().join("wind.nc"), axes, wind)).unwrap();
    following.advance(8).and_then(|_| exact.advance(8)).unwrap();
    assert_near(distance(&following.psi.view(), &exact.psi.view()), 0.0, 1e-12);
}
