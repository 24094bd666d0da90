//! Implicit terms in a velocity that a pressure projects.

use std::f64::consts::PI;

use mpdata::Builder;
use mpdata::ndarray::{Array2, Array3};
use mpdata::prelude::*;

use crate::common::{
    assert_near, assert_refused, bits, distance, finely_cut, largest, noise, simd_and_threads,
};
use crate::plain::{distinct, wraps};
use crate::pressure::{BOXES, divergence, rough};

/// A flow of this size does not move itself, so a step is its terms and its pressure alone.
const FAINT: f64 = 1e-13;

fn tight<B: Builder>(builder: B) -> B {
    builder.dt(1.5).prs_tol(1e-14).prs_max_iters(100_000)
}

/// What the tests need of `Ocean`, whichever its scheme.
struct State {
    /// u, v, w and b.
    fields: [Array3<f64>; 4],
    damping: Array3<f64>,
    g: Array3<f64>,
    p: Array3<f64>,
    /// f and N².
    parameters: [f64; 2],
}

impl State {
    /// The `trapez` terms and the `backward` ones, as `Ocean` has them.
    fn rates(&self) -> [[Array3<f64>; 4]; 2] {
        let ([u, v, w, b], [f, n2]) = (&self.fields, self.parameters);
        let damped = self.fields.each_ref().map(|field| -(field * &self.damping));
        [[v * f, u * -f, b.clone(), w * -n2], damped]
    }
}

/// The largest error in the equations of the step of `dt` from `old` to `new`.
fn residual(axes: [Axis; 3], dt: f64, old: &State, new: &State) -> f64 {
    let ([before, _], [after, backward]) = (old.rates(), new.rates());
    let mut errors = Vec::new();
    for e in 0..4 {
        let forces =
            (&new.fields[e] - &old.fields[e]) / dt - (&before[e] + &after[e]) / 2.0 - &backward[e];
        for (at, force) in forces.indexed_iter() {
            let (at, Some(axis)) = (<[usize; 3]>::from(at), axes.get(e)) else {
                errors.push(*force);
                continue;
            };
            let (n, i) = (distinct(axis), at[e]);
            let p = |i: usize| {
                new.p[std::array::from_fn::<_, 3, _>(|d| if d == e { i % n } else { at[d] })]
            };
            errors.push(match wraps(axis) || (1..n - 1).contains(&i) {
                true => force + (p(i + 1) - p(i + n - 1)) / (2.0 * axis.spacing()),
                false => new.fields[e][at],
            });
        }
    }
    let flux = [0, 1, 2].map(|d| (&new.fields[d] * &new.g).into_dyn());
    largest(errors.into_iter().chain([divergence(&axes, &flux)]))
}

macro_rules! in_each_scheme {
    ($($scheme:ident $real:ident $module:ident: $accuracy:literal)*) => {$(
        mod $module {
            use super::*;

            #[mpdata_model(dims(x, y, z), opts(nug, iga, fct), real = $real, vip = v, prs_scheme = $scheme)]
            pub struct Ocean {
                #[rhs(cross(v, f * e_z) + b * e_z)]
                #[rhs(-damping * v, scheme = backward)]
                pub v: Vector,
                #[rhs(-n2 * v.z)]
                #[rhs(-damping * b, scheme = backward)]
                pub b: Scalar,
                pub damping: Aux,
                pub f: $real,
                pub n2: $real,
            }

            impl Ocean {
                /// A faint, rough flow, with a density and a damping that depend on height alone.
                pub fn layered(axes: [Axis; 3], place: impl FnOnce(OceanBuilder) -> OceanBuilder) -> Self {
                    let builder = tight(Self::builder(Grid::new(axes))).prs_tol(1e-4 * $accuracy);
                    let mut model = place(builder.f(0.8).n2(2.0)).build().unwrap();
                    model.set_medium(|[_, _, z]| if wraps(&axes[2]) { 0.3 } else { noise(5, &[z]) });
                    model.v.set(|at| std::array::from_fn(|d| FAINT * rough(axes, d as u64, at)));
                    model.b.set(|at| FAINT * rough(axes, 3, at));
                    model.advance(1).unwrap();
                    model
                }

                pub fn set_medium(&mut self, medium: impl Fn([f64; 3]) -> f64) {
                    self.damping.set(medium);
                    let density = &self.damping.view() + 0.5;
                    self.g_factor_mut().assign(&density);
                }

                fn state(&self) -> State {
                    State {
                        fields: [0, 1, 2, 3].map(|e| self.advectee(e).mapv(f64::from)),
                        damping: self.damping.view().mapv(f64::from),
                        g: self.g_factor().mapv(f64::from),
                        p: self.pressure().mapv(f64::from),
                        parameters: [self.f.into(), self.n2.into()],
                    }
                }

                #[track_caller]
                pub fn assert_steps(&mut self, axes: [Axis; 3]) {
                    let old = self.state();
                    self.advance(1).unwrap();
                    let error = residual(axes, self.dt(), &old, &self.state()) / FAINT;
                    assert!(error < $accuracy, "{error:e} on {axes:?}");
                }
            }

            #[test]
            fn a_step_solves_its_equations_on_any_edges_and_after_any_change() {
                for axes in BOXES.into_iter().chain([[Axis::open(6), Axis::rigid(5), Axis::open(7)]]) {
                    let mut model = Ocean::layered(axes, |builder| builder);
                    model.assert_steps(axes);
                    (model.f, model.n2) = (-1.5, 0.5);
                    model.assert_steps(axes);
                    model.set_dt(0.7).unwrap();
                    model.assert_steps(axes);
                    model.damping.set(|at| 2.0 + rough(axes, 6, at));
                    model.assert_steps(axes);
                    // A new density has the velocity projected before the step.
                    model.set_medium(|at| 0.5 + rough(axes, 7, at));
                    model.advance(1).unwrap();
                    model.assert_steps(axes);
                }
            }
        }
    )*};
}
in_each_scheme!(fft f64 fft: 1e-7  cr f64 cr: 1e-7  mr f64 mr: 1e-7  fft f32 single: 1e-3);

#[test]
fn fft_makes_one_pass_where_the_coefficients_depend_on_height_alone() {
    let (around, walls) = (Axis::periodic(6), Axis::rigid(7));
    for (axes, f, is_exact) in [
        ([around, Axis::cyclic(8), walls], 0.8, true),
        ([around, around, Axis::periodic(5)], 0.8, true),
        ([walls, Axis::open(6), Axis::open(8)], 0.0, true),
        ([around, walls, walls], 0.8, false),
    ] {
        let mut model = fft::Ocean::layered(axes, |builder| builder.f(f));
        model.assert_steps(axes);
        assert_eq!(model.prs_iters() == 1, is_exact, "{axes:?}");
        model.damping.set(|at| 1.0 + rough(axes, 6, at));
        model.assert_steps(axes);
        assert!(model.prs_iters() > 1);
    }
}

#[test]
fn a_density_that_depends_on_height_takes_one_pass_whatever_the_tolerance() {
    #[mpdata_model(dims(x, z), opts(nug, iga, fct), vip = v, prs_scheme = fft)]
    struct Anelastic {
        v: Vector,
    }
    let axes = [Axis::periodic(12), Axis::rigid(40)];
    let builder = Anelastic::builder(Grid::new(axes)).dt(0.2).prs_tol(1.0).prs_max_iters(1);
    let mut model = builder.build().unwrap();
    model.g_factor_mut().indexed_iter_mut().for_each(|((_, k), g)| *g = (-0.1 * k as f64).exp());
    model.v.set(|at| [rough(axes, 0, at), rough(axes, 1, at)]);
    model.advance(3).unwrap();
    let flux = [0, 1].map(|d| (&model.v[d].view() * &model.g_factor()).into_dyn());
    assert_near(divergence(&axes, &flux), 0.0, 1e-14);
    assert_eq!(model.prs_iters(), 1);
}

#[test]
fn fft_has_the_same_bits_on_any_threads() {
    for axes in BOXES {
        for (simd, threads) in simd_and_threads(&[2, 5]) {
            let [one, many] = [1, threads].map(|threads| {
                let mut model = fft::Ocean::layered(axes, |b| finely_cut(b, threads).simd(simd));
                model.set_medium(|at| 0.5 + rough(axes, 7, at));
                model.advance(2).unwrap();
                bits(&model, fft::Ocean::ADVECTEES)
            });
            assert!(one == many, "{axes:?}, {simd:?}, {threads} threads");
        }
    }
}

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
struct Drag {
    /// The pressure takes up the first part, but the pointwise solve sees it.
    #[rhs(strength * grad(cos(pi * x / 4) * cos(pi * z / 8) + z) - drag * norm(v) * v + growth * v)]
    #[rhs(-body * v)]
    v: Vector,
    body: Aux,
    #[default(0.0)]
    strength: f64,
    #[default(0.0)]
    drag: f64,
    #[default(0.0)]
    growth: f64,
}

fn channel() -> DragBuilder {
    Drag::builder(Grid::new([Axis::periodic(8), Axis::rigid(9)]))
}

#[test]
fn quadratic_drag_is_second_order_in_time() {
    let start = |z: f64| 1.5 + (PI * z / 8.0).cos();
    let errors = [40, 80, 160].map(|steps| {
        let builder = tight(channel().strength(3.0 * FAINT).drag(1.0 / FAINT));
        let mut model = builder.dt(1.0 / f64::from(steps)).build().unwrap();
        model.v.set(|[_, z]| [FAINT * start(z), 0.0]);
        model.advance_to(1).unwrap();
        let exact = |(_, k)| FAINT * start(k as f64) / (1.0 + start(k as f64));
        distance(&model.v[0].view(), &Array2::from_shape_fn((8, 9), exact)) / FAINT
    });
    assert_near((errors[0] / errors[1]).log2(), 2.0, 0.05);
    assert_near((errors[1] / errors[2]).log2(), 2.0, 0.05);
}

#[test]
fn growth_that_outruns_the_step_is_refused_until_the_step_is_shorter() {
    let mut model = channel().growth(3.0).dt(1).build().unwrap();
    model.v.set(|_| [0.01, 0.0]);
    assert_refused(model.advance(1), &["`v_x`, `v_z`", "grow so fast", "reduce `dt`"]);
    assert_eq!(model.v[0].view()[[3, 3]], 0.01);
    model.set_dt(0.2).and_then(|()| model.advance(1)).unwrap();
    assert_near(model.v[0].view()[[3, 3]], 0.01 * 1.3 / 0.7, 1e-15);
}

#[test]
fn a_stiff_body_in_a_rotating_stream_stops_the_flow_inside_it() {
    #[mpdata_model(dims(x, y), vip = v, prs_scheme = fft)]
    struct Obstacle {
        #[rhs(0.5 * [v.y, -v.x])]
        #[rhs(-1e4 * solid * v, scheme = backward)]
        #[edge(x, value = 0.2 * e_x)]
        v: Vector,
        solid: Aux,
    }
    let axes = [Axis::open(33), Axis::rigid(17)];
    let obstacle = |iterations| {
        let mut model =
            Obstacle::builder(Grid::new(axes)).dt(1).prs_max_iters(iterations).build()?;
        model.solid.set(|[x, y]| f64::from((x - 12.0).hypot(y - 8.0) < 4.0));
        model.v.set(|_| [0.2, 0.0]);
        model.advance(20).map(|_| model)
    };
    assert_refused(obstacle(2), &["raise `prs_max_iters`", "implicit terms"]);
    let model = obstacle(1000).unwrap();
    let through = |i: usize| model.v[0].view().row(i).sum();
    assert!(model.v[0].view()[[12, 8]].abs() < 1e-4 && through(12) > 0.9 * through(0));
}

#[test]
fn the_pressure_of_a_column_solve_has_no_mean_and_no_zigzag() {
    let mut model = channel().strength(1.0).dt(0.5).build().unwrap();
    model.advance(1).unwrap();
    let potential =
        |(i, k)| (PI * i as f64 / 4.0).cos() * (PI * k as f64 / 8.0).cos() + k as f64 - 4.0;
    assert_near(distance(&model.pressure(), &Array2::from_shape_fn((8, 9), potential)), 0.0, 1e-14);
}

#[test]
fn a_stiff_body_that_blows_up_under_trapez_is_told_to_take_backward() {
    let mut model = channel().dt(1).warnings(false).build().unwrap();
    model.v.set(|[x, z]| [0.2 + 0.1 * (PI * x / 4.0).sin() * z.cos(), 0.0]);
    model.body.set(|[x, z]| 1e3 * f64::from((x - 4.0).hypot(z - 4.0) < 2.0));
    assert_refused(model.advance(100), &["blown up", "`scheme = backward`"]);
}

#[test]
fn equations_that_need_the_velocity_see_it_projected_and_with_its_edges() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Follower {
        #[rhs(rough * e_x - v)]
        #[edge(z_min, value = 0)]
        v: Vector,
        #[rhs(v.x + d_z(v.x), scheme = backward)]
        sum: Aux,
        #[rhs(sum, scheme = backward)]
        second: Aux,
        rough: Aux,
        #[define(v.x + d_z(v.x))]
        rate: Derived,
    }
    let grid = Grid::new([Axis::periodic(8), Axis::rigid(9)]);
    let mut model = Follower::builder(grid).dt(0.25).build().unwrap();
    model.rough.set(|at| noise(1, &at));
    model.advance(1).unwrap();
    let rate = model.evaluate("rate").unwrap();
    assert!(largest(rate.clone()) > 0.1);
    assert_near(distance(&model.sum.view(), &(&rate / 4.0)), 0.0, 1e-16);
    assert_near(distance(&model.second.view(), &(&rate / 16.0)), 0.0, 1e-16);
}

#[test]
fn a_sliver_of_a_step_changes_a_stratified_flow_by_a_sliver() {
    let [mut whole, mut cut] = [0, 1].map(|_| fft::Ocean::layered(BOXES[0], |builder| builder));
    cut.set_dt(1e-9).and_then(|()| cut.advance(1)).and_then(|_| cut.set_dt(1.5)).unwrap();
    whole.advance(2).and_then(|_| cut.advance(2)).unwrap();
    (0..4).for_each(|e| {
        assert_near(distance(&whole.advectee(e), &cut.advectee(e)), 0.0, 1e-8 * FAINT)
    });
}
