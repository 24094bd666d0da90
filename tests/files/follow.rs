//! `Aux` fields that follow a file in time.

use std::fs;
use std::path::Path;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, bits, distance, finely_cut, listing};
use crate::models::Square;
use crate::research::fjord;
use crate::winds::{self, Blown, BlownBuilder, TIMES, blown, gusts};

/// Each use of `given` has a twin that uses the same function of `t`, switched on by `by_time`.
#[mpdata_model(dims(x, z), coordinates = terrain, opts(iga, fct, dfl), velocity = [wind, 0])]
struct Twin {
    #[edge(x_min, inflow = wind)]
    #[edge(z_max, value = wind)]
    #[drift(-0.1 * wind * e_z)]
    #[rhs(-wind * psi)]
    #[rhs(d_x(wind), scheme = euler_b)]
    psi: Scalar,
    #[rhs(wind)]
    total: Aux,
    given: Aux,
    shape: Aux,
    #[define(given + by_time * shape * (0.1 + t / 50))]
    wind: Derived,
    by_time: f64,
}

fn twin(by_time: f64, adaptive: bool) -> Twin {
    let builder = Twin::builder(Grid::new([Axis::open(12), Axis::rigid(6)])).by_time(by_time);
    let builder = builder.heights(|[x, z]| z + 0.02 * x * (5.0 - z)).dt(0.4);
    let builder = if adaptive { builder.adaptive(Adaptive::courant(0.3)) } else { builder };
    let mut model = builder.build().unwrap();
    model.shape.set(|[x, z]| 1.0 + x / 20.0 + z / 30.0);
    model
}

fn write_in_box(path: &Path, f: impl Fn([f64; 3]) -> f64) -> Input {
    winds::write(path, [("z", "m", &[-1.0, 2.0, 400.0]), ("x", "m", &[0.0, 3.0, 400.0])], f)
}

fn rising(path: &Path) -> Input {
    write_in_box(path, |[t, z, x]| (1.0 + x / 20.0 + z / 30.0) * (0.1 + t / 50.0))
}

#[test]
fn a_followed_field_acts_as_the_same_function_of_time_does() {
    let folder = tempdir().unwrap();
    for adaptive in [false, true] {
        let (mut following, mut exact) = (twin(0.0, adaptive), twin(1.0, adaptive));
        following.follow("given", rising(&folder.path().join("wind.nc"))).unwrap();
        following.advance_to(14.0).unwrap();
        // Adaptive steps land on the records.
        for time in [TIMES[1], TIMES[2], 14.0] {
            exact.advance_to(time).unwrap();
        }
        assert_eq!(following.timestep(), exact.timestep());
        assert_near(distance(&following.psi.view(), &exact.psi.view()), 0.0, 1e-12);
        assert_near(
            distance(&following.given.view(), &exact.evaluate("wind").unwrap()),
            0.0,
            1e-12,
        );
        assert_near(following.total.view()[[0, 0]], 1.4 + 14.0 * 14.0 / 100.0, 1e-12);
    }
}

#[test]
fn the_flow_is_that_of_the_middle_of_a_step_that_passes_several_records() {
    let (folder, mut model) = (tempdir().unwrap(), twin(0.0, false));
    let peak =
        write_in_box(&folder.path().join("wind.nc"), |[t, ..]| 0.1 * f64::from(t == TIMES[1]));
    model
        .follow("given", peak)
        .and_then(|()| model.set_dt(5))
        .and_then(|()| model.advance(1))
        .unwrap();
    // At x = ½, the levels are 0.99 apart.
    assert_near(model.advector(0)[[0, 2]], 0.1 * 2.5 / 3.75 * 5.0 * 0.99, 1e-14);
    assert_eq!(model.given.view()[[0, 2]], 0.0);
}

#[test]
fn a_run_past_the_end_of_the_file_is_refused_before_it_starts() {
    let folder = tempdir().unwrap();
    let (input, records) = (rising(&folder.path().join("wind.nc")), folder.path().join("records"));
    let (mut fixed, mut adaptive) = (twin(0.0, false), twin(0.0, true));
    fixed
        .follow("given", input.clone())
        .and_then(|()| adaptive.follow("given", input.clone()))
        .unwrap();
    fixed.output(Hdf5::new(&records)).unwrap();
    // The last step to 15 would end at 15.2.
    for outcome in [fixed.advance(38), fixed.advance_to(15), adaptive.advance_to(15.01)] {
        assert_refused(outcome, &["`given` follows `f`", "wind.nc", "ends at time 15,"]);
    }
    assert_eq!((fixed.timestep(), adaptive.timestep(), listing(&records).len()), (0, 0, 0));
    assert_refused(adaptive.advance(1000), &["ends at time 15,"]);
    assert_eq!(adaptive.time(), 15.0);
    adaptive
        .advance_to(15)
        .and_then(|_| fixed.set_dt(0.3))
        .and_then(|()| fixed.advance_to(15))
        .unwrap();

    fixed
        .set_from("given", &input.clone().select("time", 1024))
        .and_then(|()| fixed.advance(2))
        .unwrap();
    assert_eq!(fixed.given.view()[[0, 0]], 0.1);
    assert_refused(fixed.follow("given", input), &["ends at time 15,"]);
}

#[test]
fn only_a_plain_aux_field_follows_and_an_edit_of_it_is_replaced() {
    let (folder, mut model) = (tempdir().unwrap(), twin(0.0, false));
    let input = rising(&folder.path().join("wind.nc"));
    assert_refused(model.follow("psi", input.clone()), &["`psi` has an equation"]);
    assert_refused(model.follow("total", input.clone()), &["`total` has an equation"]);
    assert_refused(model.follow("wind", input.clone()), &["no field `wind`"]);
    model.follow("given", input).unwrap();
    assert_eq!(model.given.view()[[0, 0]], 0.1);
    model.given.set(|_| f64::NAN);
    model.advance(0).unwrap();
    assert_eq!(model.given.view()[[0, 0]], 0.1);
}

#[test]
fn following_has_the_same_bits_on_any_threads_and_across_a_restart() {
    let folder = tempdir().unwrap();
    let at = |name| folder.path().join(name);
    let steps: [fn(BlownBuilder) -> BlownBuilder; 2] =
        [|it| it, |it| it.adaptive(Adaptive::courant(0.1))];
    for steps in steps {
        let wind = gusts(&at("wind.nc")).axes(["lon", "lat"]).fill(0);
        let following = |mut model: Blown| model.follow("u", wind.clone()).map(|()| model).unwrap();
        let (mut whole, mut first) =
            (following(blown(steps)), following(blown(|it| finely_cut(steps(it), 3))));
        whole.advance(25).and_then(|_| first.advance(9)).unwrap();
        first.checkpoint(at("checkpoint.h5")).unwrap();
        let restored =
            |mut model: Blown| model.restore(at("checkpoint.h5")).map(|()| model).unwrap();
        // A checkpoint of a model that has not opened the file yet still names it.
        restored(blown(steps)).checkpoint(at("checkpoint.h5")).unwrap();
        let [before, unasked] = [restored(following(blown(steps))), restored(blown(steps))];
        for mut model in [first, before, unasked, following(restored(blown(steps)))] {
            model.advance(16).unwrap();
            assert_eq!(bits(&model, Blown::ADVECTEES), bits(&whole, Blown::ADVECTEES));
            assert_eq!(model.u.view(), whole.u.view());
        }
        fs::rename(at("wind.nc"), at("moved.nc")).unwrap();
        let mut model = restored(blown(steps));
        assert_refused(
            model.advance(16),
            &["the checkpoint has `u` follow", "wind.nc", "`follow` again"],
        );
        model
            .follow("u", Input::open(at("moved.nc"), "f").unwrap())
            .and_then(|()| model.advance(16))
            .unwrap();
        assert_eq!(bits(&model, Blown::ADVECTEES), bits(&whole, Blown::ADVECTEES));
    }
}

#[test]
fn implicit_terms_under_a_pressure_see_a_followed_field_at_the_end_of_each_step() {
    let folder = tempdir().unwrap();
    let sill = write_in_box(&folder.path().join("sill.nc"), |[t, _, x]| t * x / 100.0);
    let (mut following, mut by_hand) = (fjord(|it| it), fjord(|it| it));
    following.follow("sill", sill).and_then(|()| following.advance(1)).unwrap();
    // The sill is 0 at the start of the step, so only its end counts.
    let end = following.time();
    by_hand.sill.set(|_| 0.0);
    by_hand.advance_to(end).unwrap();
    assert_near(following.sill.view()[[10, 3]], end / 10.0, 1e-15);
    assert!(
        by_hand.timestep() == 1 && distance(&following.v[1].view(), &by_hand.v[1].view()) > 1e-4
    );
}

#[test]
fn an_adaptive_step_at_most_doubles_in_a_followed_flow() {
    let (folder, mut model) = (tempdir().unwrap(), blown(|it| it.adaptive(Adaptive::courant(1.0))));
    model.follow("u", gusts(&folder.path().join("wind.nc"))).unwrap();
    model.advance(3).unwrap();
    // Up to 0.4, 0.8 and 1.6 are allowed, and each divides what is left until the record at 3.75.
    assert_near(model.time(), 3.75 / 10.0 + 3.375 / 5.0 + 2.7 / 2.0, 1e-15);
}

#[test]
fn a_checkpoint_keeps_the_options_of_an_input() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    let input =
        Input::open(crate::fixture("series_v1.nc"), "psi").unwrap().select("y", 1).select("z", 20);
    let mut square =
        Square::builder(Grid::new([Axis::open(4).step(0.5); 2])).dt(0.25).build().unwrap();
    square.follow("given", input.axes(["", "x"])).and_then(|()| square.checkpoint(&path)).unwrap();
    let mut other = Square::builder(square.grid()).build().unwrap();
    other.restore(&path).and_then(|()| other.advance(1)).unwrap();
    assert_eq!(other.given.view()[[1, 3]], 1.5 + 100.0 + 2e5);
}

#[test]
fn a_term_keeps_a_mixing_ratio_where_the_wind_thins_the_air() {
    let (folder, mut model) = (tempdir().unwrap(), blown(|it| it.dt(0.1)));
    let (lat, lon) = ([-90.0, 90.0], Vec::from_iter((0..36).map(|i| f64::from(10 * i))));
    let axes = [("lat", "degrees_north", &lat[..]), ("lon", "degrees_east", &lon[..])];
    let wind = |[t, _, lon]: [f64; 3]| (0.3 + t / 50.0) * lon.to_radians().sin();
    model.follow("u", winds::write(&folder.path().join("wind.nc"), axes, wind)).unwrap();
    model.air.set(|_| 1.0);
    model.ratio.set(|_| 1.0);
    model.advance_to(10).unwrap();
    // On the equator, away from the open edges.
    let change = |field: &Scalar<f64, 2>| {
        crate::common::largest(field.view().column(3).iter().map(|it| it - 1.0))
    };
    assert!(change(&model.air) > 0.3 && change(&model.ratio) < 1e-3, "{:?}", model.ratio);
}

#[test]
fn an_adaptive_step_skips_no_record() {
    #[mpdata_model(dims(x, y), velocity = [u, 0])]
    struct Storm {
        smoke: Scalar,
        u: Aux,
        #[define(mean(x * smoke, [x, y]) / mean(smoke, [x, y]))]
        centre: Derived,
    }
    let (folder, hours) =
        (tempdir().unwrap(), Vec::from_iter((0..=120).map(|n| 3600.0 * f64::from(n))));
    let wind = |[t, _, _]: [f64; 3]| if (60.0..=65.0).contains(&(t / 3600.0)) { 20.0 } else { 0.2 };
    let axes = [("y", "m", &[0.0, 5e6][..]), ("x", "m", &[0.0, 5e6][..])];
    let input = winds::write_at(&folder.path().join("storm.nc"), &hours, axes, wind);

    let grid = Grid::new([Axis::periodic(100).step(5e4), Axis::periodic(4).step(5e4)]);
    let mut model = Storm::builder(grid).dt(600).adaptive(Adaptive::courant(0.8)).build().unwrap();
    model.smoke.set(|[x, _]| (-((x - 1.5e6) / 3e5).powi(2)).exp());
    model.follow("u", input).and_then(|()| model.advance_to(hours[120])).unwrap();
    let path = 3600.0 * (6.0 * 20.0 + 114.0 * 0.2);
    assert_near(model.evaluate("centre").unwrap()[[0, 0]], 1.5e6 + path, 500.0);
}
