//! What goes in: views, setters, and the checks that refuse bad values.

use std::f64::consts::PI;

use mpdata::ndarray::array;
use mpdata::prelude::*;

use crate::common::{as_child, assert_near, assert_refused, child, distance, largest, printed};

#[mpdata_model(dims(x), opts())]
struct Line {
    psi: Scalar,
}

#[mpdata_model(dims(x, y), opts(nug, iga, fct))]
struct Plane {
    psi: Scalar,
    mask: Aux,
    #[default(1)]
    k: f64,
}

fn line(axis: Axis) -> Line {
    Line::builder(Grid::new([axis])).build().unwrap()
}

fn plane() -> Plane {
    Plane::builder(Grid::new([Axis::periodic(6), Axis::open(5)])).build().unwrap()
}

#[test]
fn views_have_the_points_and_faces_of_each_kind_of_axis() {
    for (axis, faces) in
        [(Axis::periodic(5), 5), (Axis::cyclic(5), 4), (Axis::open(5), 4), (Axis::rigid(5), 4)]
    {
        let mut model = line(axis.step(0.5).origin(-1.0));
        assert_eq!((model.psi.view().to_vec(), model.advector(0).len()), (vec![0.0; 5], faces));
        model.psi.set(|[x]| x);
        assert_eq!(model.advectee(0), array![-1.0, -0.5, 0.0, 0.5, 1.0]);
    }
}

#[test]
fn the_integral_weighs_by_g_walls_and_cell_volume() {
    let mut model =
        Plane::builder(Grid::new([Axis::cyclic(4).step(0.5), Axis::rigid(5).step(3.0)]))
            .build()
            .unwrap();
    model.psi.set(|[_, y]| y);
    model.g_factor_mut().fill(2.0);
    assert_eq!(model.integral(&model.psi), 2.0 * 1.5 * 72.0);
}

#[test]
fn set_velocity_and_courant_count_g_the_step_and_the_grid() {
    let mut model =
        Plane::builder(Grid::new([Axis::periodic(4).step(2.0), Axis::periodic(4).step(4.0)]))
            .dt(0.5)
            .build()
            .unwrap();
    model.g_factor_mut().fill(3.0);
    model.set_velocity(|[x, _]| [x / 8.0, -1.0]);
    assert_eq!(model.advector(0).column(0), array![1.0, 3.0, 5.0, 7.0] * 3.0 / 32.0);
    assert_eq!(model.courant(), 7.0 / 32.0 + 0.125);
    model.set_dt(1).unwrap();
    assert_eq!(model.advector(1)[[2, 2]], -0.75);
}

#[test]
fn a_stream_function_gives_its_velocity_without_divergence() {
    let builder = Plane::builder(Grid::new([Axis::rigid(33).step(1.0 / 32.0); 2]));
    let mut model = builder.dt(0.004).max_divergence(1e-15).build().unwrap();
    model.set_stream_function(|[x, y]| (PI * x).sin() * (PI * y).sin());
    let from_chi = [0, 1].map(|d| model.advector(d).to_owned());
    model.psi.set(|_| 1.0);
    model.advance(10).unwrap();
    assert_near(largest(&model.psi.view() - 1.0), 0.0, 1e-14);
    model.set_velocity(|[x, y]| {
        [PI * (PI * x).sin() * (PI * y).cos(), -PI * (PI * x).cos() * (PI * y).sin()]
    });
    (0..2).for_each(|d| assert_near(distance(&model.advector(d), &from_chi[d]), 0.0, 1e-3));
}

#[test]
fn a_bad_grid_is_refused() {
    let build = |axes| Plane::builder(Grid::new(axes)).build();
    let (good, wraps) = (Axis::open(5), Axis::periodic(4));
    assert_refused(build([good, Axis::rigid(3)]), &["`y`", "at least 4"]);
    assert_refused(build([Axis::periodic(0), good]), &["`x`", "at least 1"]);
    assert_refused(build([Axis::cyclic(1), good]), &["`x`", "at least 2"]);
    assert_refused(build([good.step(0.0), good]), &["step 0", "positive"]);
    assert_refused(build([good.origin(f64::NAN), good]), &["origin", "finite"]);
    assert_refused(build([Axis::new(5, Boundary::Cyclic, Boundary::Open), good]), &["both ends"]);
    assert_refused(build([Axis::polar(4), wraps]), &["second axis"]);
    assert_refused(build([good, Axis::polar(4)]), &["wrap"]);
    assert_refused(build([Axis::periodic(5), Axis::polar(4)]), &["even period"]);
}

#[test]
fn a_grid_too_large_for_memory_is_an_error() {
    for n in [1 << 24, 1 << 40, usize::MAX] {
        assert_refused(
            Plane::builder(Grid::new([Axis::periodic(n); 2])).build(),
            &["too large", "GB"],
        );
    }
    assert_refused(
        Line::builder(Grid::new([Axis::open(9)])).n_iters(usize::MAX).build(),
        &["too large", "n_iters"],
    );
}

#[test]
fn bad_settings_are_refused() {
    #[mpdata_model(dims(x))]
    struct Decay {
        #[rhs(-k * psi)]
        psi: Scalar,
        k: f64,
    }
    let bare = || Decay::builder(Grid::new([Axis::open(5)]));
    let good = || bare().dt(1).k(1.0);
    assert_refused(bare().k(1.0).build(), &["`.dt(..)`"]);
    assert_refused(bare().dt(1).build(), &["`k`", "`.k(..)`"]);
    assert_refused(good().k(f64::NAN).build(), &["`k`", "finite"]);
    for dt in [0.0, -1.0, f64::INFINITY, f64::NAN] {
        assert_refused(good().dt(dt).build(), &["`dt`", "positive"]);
        assert_refused(good().build().unwrap().set_dt(dt), &["`dt`", "positive"]);
    }
    assert_refused(good().n_iters(0).build(), &["`n_iters`"]);
    assert_refused(good().threads(0).build(), &["`threads`"]);
    assert_refused(good().max_courant(f64::NAN).build(), &["`max_courant`"]);
    assert_refused(good().max_divergence(-1).build(), &["`max_divergence`"]);
    assert_refused(good().build().unwrap().advance_to(-1), &["present"]);
    assert_refused(good().build().unwrap().advance_to(f64::INFINITY), &["finite"]);
}

#[test]
fn a_value_that_is_not_finite_is_named_whenever_it_is_set() {
    type Spoil = fn(&mut Plane, f64);
    let cases: [(Spoil, &[&str]); 5] = [
        (|model, x| model.psi.view_mut()[[2, 3]] = x, &["`psi`", "[2, 3]"]),
        (|model, x| model.mask.view_mut()[[5, 4]] = x, &["`mask`", "[5, 4]"]),
        (|model, x| model.advector_mut(1)[[1, 3]] = x, &["advector(1)", "[1, 3]"]),
        (|model, x| model.g_factor_mut()[[0, 1]] = x, &["g_factor", "[0, 1]"]),
        (|model, x| model.k = x, &["`k`"]),
    ];
    for (spoil, phrases) in cases {
        for value in [f64::NAN, f64::INFINITY] {
            let mut model = plane();
            model.advance(1).unwrap();
            spoil(&mut model, value);
            assert_refused(model.advance(1), phrases);
            assert_refused(model.advance(1), phrases);
            assert_eq!(model.timestep(), 1);
        }
    }
    let mut model = plane();
    model.g_factor_mut()[[3, 2]] = 0.0;
    assert_refused(model.advance(1), &["[3, 2]", "positive"]);
}

#[test]
fn a_divergent_advector_needs_dfl_or_a_wider_limit() {
    let mut model = line(Axis::periodic(8));
    model.advector_mut(0)[3] = 1e-9;
    assert_refused(model.advance(1), &["divergence", "[3]", "`dfl`"]);

    let mut model = Line::builder(model.grid()).max_divergence(1e-8).build().unwrap();
    model.advector_mut(0)[3] = 1e-9;
    assert_eq!(model.advance(1).unwrap(), Outcome::Finished);
}

#[test]
fn too_fast_an_advector_is_refused_until_it_is_mended() {
    let mut model = line(Axis::periodic(8));
    model.psi.view_mut()[0] = 1.0;
    model.advector_mut(0).fill(2.0);
    assert_refused(model.advance(1), &["Courant number is 2.0", "`max_courant`", "`dt`"]);
    model.set_dt(0.5).unwrap();
    model.advance(3).unwrap();
    assert_eq!(model.psi.view()[3], 1.0);
}

#[test]
fn a_courant_number_above_one_warns_once_unless_silenced() {
    if as_child().is_some() {
        for (courant, show) in [(1.0, true), (1.05, true), (1.07, false)] {
            let mut model =
                Line::builder(Grid::new([Axis::periodic(8)])).warnings(show).build().unwrap();
            for _ in 0..3 {
                model.advector_mut(0).fill(courant);
                model.advance(2).unwrap();
            }
        }
        return;
    }
    let [_, warnings] = printed(&mut child(".".as_ref()));
    assert!(
        warnings.lines().count() == 1 && warnings.contains("Courant number is 1.05"),
        "{warnings}"
    );
}

#[test]
fn both_signs_need_a_gauge_unless_they_are_rounding() {
    let mut model = line(Axis::periodic(8));
    model.psi.set(|[x]| if x == 0.0 { -1e-17 } else { 1.0 });
    model.advance(1).unwrap();
    model.psi.set(|[x]| -x);
    model.advance(1).unwrap();
    model.psi.set(|[x]| x - 1.0);
    assert_refused(model.advance(1), &["`psi`", "`iga`", "`abs`"]);
}

#[test]
fn a_cyclic_axis_must_repeat_its_first_point() {
    let mut model = line(Axis::cyclic(4));
    model.psi.view_mut().assign(&array![1.0, 2.0, 3.0, 1.001]);
    assert_refused(model.advance(1), &["[3]", "periodic"]);
    assert_eq!(model.psi.view()[3], 1.001);
    model.psi.view_mut()[3] = 1.0 + 1e-7;
    model.advance(1).unwrap();
    assert_eq!(model.psi.view(), array![1.0, 2.0, 3.0, 1.0]);
}

#[test]
fn a_blow_up_is_found_within_16_steps_and_before_advance_returns() {
    #[mpdata_model(dims(x), rhs_scheme = euler_a)]
    struct Singular {
        #[rhs(1 / (t - 18))]
        psi: Scalar,
    }
    for steps in [19, 1000] {
        let mut model = Singular::builder(Grid::new([Axis::open(5)])).dt(1).build().unwrap();
        assert_refused(model.advance(steps), &["`psi`", "not finite after step"]);
        assert!((19..=19 + 16).contains(&model.timestep()));
        assert_refused(model.advance(1), &["`psi`", "not finite"]);
    }
}

#[test]
fn fields_can_be_swapped_within_a_model_but_not_between_grids() {
    let (mut model, mut other) = (line(Axis::periodic(8)), line(Axis::periodic(9)));
    std::mem::swap(&mut model.psi, &mut other.psi);
    assert_refused(model.advance(1), &["`psi`", "another grid"]);

    let mut model = plane();
    model.mask.set(|[x, _]| x);
    model.advector_mut(0).fill(1.0);
    model.advance(1).unwrap();
    std::mem::swap(&mut model.psi, &mut model.mask);
    model.advance(1).unwrap();
    assert_eq!(model.psi.view().column(2), array![5.0, 0.0, 1.0, 2.0, 3.0, 4.0]);
}
