//! Properties of homogeneous transport, on seeded random grids, flows and options.

use std::f64::consts::TAU;

use mpdata::Simd;
use mpdata::ndarray::{ArrayD, Dimension, IxDyn};
use mpdata::prelude::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::catalogue::{LISTED, SINGLE, Setup, assign, combinations};
use crate::common::{assert_near, distance, largest, noise};
use crate::plain::{self, distinct, wraps};

use Boundary::{Cyclic, Open, Periodic, Polar, Rigid};

const CLOSED: &[[Boundary; 2]] = &[[Periodic; 2], [Cyclic; 2], [Rigid; 2], [Polar; 2]];
pub const ANY: &[[Boundary; 2]] = &[
    [Periodic; 2],
    [Cyclic; 2],
    [Rigid; 2],
    [Polar; 2],
    [Open; 2],
    [Rigid, Open],
    [Open, Rigid],
    [Polar, Open],
    [Rigid, Polar],
];
const WRAPPING: &[[Boundary; 2]] = &[[Periodic; 2], [Cyclic; 2]];

pub fn for_all(cases: u32, setups: impl Strategy<Value = Setup>, property: impl Fn(Setup)) {
    for_all_from(2015, cases, setups, property);
}

fn for_all_from(
    seed: u64,
    cases: u32,
    setups: impl Strategy<Value = Setup>,
    property: impl Fn(Setup),
) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&setups, |setup| {
        println!("{:?} /{} on {:?}", setup.opts, setup.n_iters, setup.axes);
        property(setup);
        Ok(())
    });
    assert!(outcome.is_ok(), "the property fails for the last set-up printed");
}

/// Valid axes with these edges, from shorter than a halo to longer than a tile.
pub fn grids(dims: usize, edges: &'static [[Boundary; 2]]) -> impl Strategy<Value = Vec<Axis>> {
    let longest = [150_usize, 40, 19][dims - 1];
    let axis = (prop_oneof![1..6_usize, 1..longest], select(edges));
    prop::collection::vec(axis, dims).prop_map(|mut axes| {
        for (d, (_, ends)) in axes.iter_mut().enumerate() {
            *ends = ends.map(|end| if end == Polar && d != 1 { Rigid } else { end });
        }
        if axes.get(1).is_some_and(|(_, ends)| ends.contains(&Polar)) {
            axes[0] = (
                axes[0].0.next_multiple_of(2),
                if axes[0].1[0] == Cyclic { [Cyclic; 2] } else { [Periodic; 2] },
            );
        }
        let axis = |(n, [lower, upper]): (usize, [Boundary; 2])| match lower {
            Periodic => Axis::periodic(n),
            Cyclic => Axis::cyclic(n + 1),
            _ => Axis::new(n.max(4), lower, upper),
        };
        axes.into_iter().map(axis).collect()
    })
}

/// Values at the indices of points, or of the faces normal to an axis, that repeat as the grid does.
pub fn gridded(axes: &[Axis], normal: Option<usize>, value: impl Fn(&[f64]) -> f64) -> ArrayD<f64> {
    let len = |(d, axis): (usize, &Axis)| {
        if normal == Some(d) { distinct(axis) - usize::from(!wraps(axis)) } else { axis.points() }
    };
    ArrayD::from_shape_fn(axes.iter().enumerate().map(len).collect::<Vec<_>>(), |index: IxDyn| {
        value(
            &index
                .slice()
                .iter()
                .zip(axes)
                .map(|(i, axis)| (i % distinct(axis)) as f64)
                .collect::<Vec<_>>(),
        )
    })
}

/// Two rough fields in a rough, divergent flow.
pub fn rough(axes: Vec<Axis>, opts: &str, n_iters: usize, seed: u64) -> Setup {
    let signed = if opts.contains("iga") || opts.contains("abs") { -0.3 } else { 0.1 };
    let advector = |d: usize| {
        gridded(&axes, Some(d), |at| {
            (noise(seed ^ (d as u64 + 8), at) - 0.5) * 0.5 / axes.len() as f64
        })
    };
    Setup {
        opts: opts.split_whitespace().map(String::from).collect(),
        fields: vec![
            gridded(&axes, None, |at| noise(seed, at) + signed),
            gridded(&axes, None, |at| noise(!seed, at) + 2.0),
        ],
        advector: (0..axes.len()).map(advector).collect(),
        g: Some(gridded(&axes, None, |at| 0.8 + 0.5 * noise(seed ^ 1, at))),
        simd: *Simd::available().last().unwrap(),
        threads: None,
        dt: 1.0,
        n_iters,
        axes,
    }
}

fn setups(
    edges: &'static [[Boundary; 2]],
    options: Vec<&'static str>,
) -> impl Strategy<Value = Setup> {
    let grids = (1..=3_usize).prop_flat_map(move |dims| grids(dims, edges));
    (grids, select(options), 1..=4_usize, any::<u64>())
        .prop_map(|(axes, opts, n_iters, seed)| rough(axes, opts, n_iters, seed))
}

fn listed(edges: &'static [[Boundary; 2]], keep: fn(&str) -> bool) -> impl Strategy<Value = Setup> {
    setups(edges, LISTED.into_iter().filter(|opts| keep(opts)).collect())
}

fn assert_plain(mut setup: Setup) {
    for threads in [None, Some(5)] {
        setup.threads = threads;
        let mut model = setup.tracers();
        model.advance(2);
        for index in 0..2 {
            assert_near(
                distance(&model.field(index), &plain::advect(&setup, index, 2)),
                0.0,
                1e-12,
            );
        }
    }
}

#[test]
fn the_fused_sweep_equals_the_plain_formulas_on_any_grid() {
    for_all(250, listed(ANY, |_| true), assert_plain);
}

#[test]
fn every_combination_of_options_equals_the_plain_formulas() {
    let all = combinations();
    assert_eq!(all.len(), 112);
    let seen = std::cell::RefCell::new(std::collections::HashSet::new());
    for (nth, opts) in all.into_iter().enumerate() {
        let setups = (grids(2, ANY), 2..=3_usize)
            .prop_map(move |(axes, passes)| rough(axes, &opts, passes, nth as u64));
        for_all_from(nth as u64, 4, setups, |setup| {
            seen.borrow_mut().insert(format!("{:?}", setup.axes));
            assert_plain(setup);
        });
    }
    assert!(seen.into_inner().len() > 350, "each combination is to have grids of its own");
}

#[test]
fn single_precision_equals_the_plain_formulas_to_its_rounding() {
    for_all(60, setups(ANY, SINGLE.to_vec()), |setup| {
        let mut model = setup.single_tracers();
        model.advance(2);
        assert_near(distance(&model.field(1), &plain::advect(&setup, 1, 2)), 0.0, 5e-6);
    });
}

#[test]
fn threads_vector_width_and_split_calls_change_no_bit() {
    for (options, build) in [
        (LISTED.to_vec(), Setup::tracers as fn(&Setup) -> _),
        (SINGLE.to_vec(), Setup::single_tracers),
    ] {
        for_all(80, setups(ANY, options), |setup| {
            let bits = |setup: &Setup, calls: &[usize]| {
                let mut model = build(setup);
                calls.iter().for_each(|&steps| model.advance(steps));
                [0, 1].map(|index| model.field(index).mapv(f64::to_bits))
            };
            let expected = bits(&setup, &[5]);
            assert!(bits(&setup, &[2, 0, 3]) == expected);
            for simd in Simd::available() {
                for threads in [1, 2, 3, 23] {
                    assert!(
                        bits(&Setup { simd, threads: Some(threads), ..setup.clone() }, &[5])
                            == expected,
                        "{simd:?}, {threads} threads"
                    );
                }
            }
        });
    }
}

#[test]
fn closed_edges_conserve_the_weighted_sum() {
    for_all(100, listed(CLOSED, |_| true), |setup| {
        let total = |psi: &ArrayD<f64>| -> f64 {
            let weight = |index: IxDyn| -> f64 {
                let g = setup.g.as_ref().filter(|_| setup.has("nug")).map_or(1.0, |g| g[&index]);
                let along = |(&i, axis): (&usize, &Axis)| match axis.boundaries()[0] {
                    Rigid if i == 0 || i == axis.points() - 1 => 0.5,
                    _ => f64::from(i < distinct(axis)),
                };
                g * index.slice().iter().zip(&setup.axes).map(along).product::<f64>()
            };
            psi.indexed_iter().map(|(index, psi)| weight(index) * psi).sum()
        };
        assert_near(
            total(&setup.after(5)),
            total(&setup.fields[0]),
            1e-14 * setup.fields[0].len() as f64,
        );
    });
}

#[test]
fn a_field_with_holes_never_turns_negative() {
    for_all(
        100,
        listed(CLOSED, |opts| !opts.contains("iga") || opts.contains("fct")),
        |mut setup| {
            setup.fields[0].mapv_inplace(|psi| (psi - 0.5).max(0.0));
            assert!(setup.after(5).iter().all(|&psi| psi >= 0.0));
        },
    );
}

#[test]
fn the_limiter_makes_no_new_extremum() {
    for_all(100, listed(WRAPPING, |opts| opts.contains("fct")), |mut setup| {
        // Each component is constant along its own axis, so the flow has no divergence.
        for (d, component) in setup.advector.iter_mut().enumerate() {
            let first = component.slice_axis(mpdata::ndarray::Axis(d), (0..1).into()).to_owned();
            component.assign(&first);
        }
        setup.fields[0].mapv_inplace(|psi| if psi > 0.5 { 3.0 } else { 1.0 });
        assert!(setup.after(8).iter().all(|psi| (1.0 - 1e-14..=3.0 + 1e-14).contains(psi)));
    });
}

#[test]
fn transposing_the_axes_transposes_the_result() {
    let edges = &[[Periodic; 2], [Cyclic; 2], [Rigid; 2], [Open; 2], [Rigid, Open]];
    for_all(100, listed(edges, |_| true), |setup| {
        let turned = |array: &ArrayD<f64>| array.t().to_owned();
        let transposed = Setup {
            axes: setup.axes.iter().rev().copied().collect(),
            fields: setup.fields.iter().map(turned).collect(),
            advector: setup.advector.iter().rev().map(turned).collect(),
            g: setup.g.as_ref().map(turned),
            ..setup.clone()
        };
        assert_near(distance(&transposed.after(3), &turned(&setup.after(3))), 0.0, 1e-12);
    });
}

#[test]
fn a_trace_gas_is_corrected_like_a_field_of_order_one() {
    for_all(40, listed(ANY, |opts| opts.contains("fct")), |setup| {
        let (mut faint, scale) = (setup.clone(), 2_f64.powi(-70));
        faint.fields[0] *= scale;
        assert_eq!(faint.after(3) / scale, setup.after(3));
    });
}

#[test]
fn tot_is_third_order_in_3d_and_the_basic_scheme_second() {
    let error = |opts, n: usize| {
        let (mut setup, courant) =
            (rough(vec![Axis::periodic(n); 3], opts, 3, 0), [0.25, -0.125, 0.375]);
        let wave = |steps: f64| {
            let phase = |at: &[f64]| {
                (0..3).map(|d| TAU * (at[d] - courant[d] * steps) / n as f64).sum::<f64>()
            };
            gridded(&[Axis::periodic(n); 3], None, |at| 3.0 + phase(at).sin())
        };
        setup.fields[0] = wave(0.0);
        (0..3).for_each(|d| setup.advector[d].fill(courant[d]));
        distance(&setup.after(n / 2), &wave(n as f64 / 2.0))
    };
    assert_near((error("tot", 32) / error("tot", 64)).log2(), 3.0, 0.1);
    assert_near((error("", 32) / error("", 64)).log2(), 2.0, 0.1);
}

#[test]
fn khn_reduces_the_rounding_error_in_single_precision() {
    let mut setup = rough(vec![Axis::periodic(64); 2], "", 1, 7);
    // These fluxes are exact, so only their sum is rounded.
    setup.advector.iter_mut().for_each(|component| component.fill(0.5));
    setup.fields[0].mapv_inplace(|psi| f64::from(psi as f32));
    let exact = setup.after(1);
    macro_rules! error {
        ($($option:ident)?) => {{
            #[mpdata_model(dims(x, y), opts($($option)?), real = f32)]
            struct Single {
                psi: Scalar,
            }
            let mut model = setup.configure(Single::builder(setup.grid())).build().unwrap();
            model.set_velocity(|_| [0.5, 0.5]);
            model.psi.set(|[x, y]| setup.fields[0][[x as usize, y as usize]]);
            model.advance(1).unwrap();
            (model.psi.view().mapv(f64::from).into_dyn() - &exact).pow2().sum().sqrt()
        }};
    }
    let (compensated, plain) = (error!(khn), error!());
    assert!(compensated < 0.9 * plain, "{compensated:e} with `khn`, {plain:e} without");
}

#[test]
fn more_tracers_than_one_sweep_takes_are_each_advected_alone() {
    const COUNT: usize = 19;
    #[mpdata_model(dims(x, y))]
    struct Many {
        c: [Scalar; COUNT],
    }
    let mut model =
        Many::builder(Grid::new([Axis::periodic(9), Axis::periodic(21)])).build().unwrap();
    for (nth, c) in model.c.iter_mut().enumerate() {
        c.set(|at| noise(0, &at) * 2_f64.powi(nth as i32));
    }
    let start = model.c[0].view().to_owned();
    model.set_velocity(|_| [0.3, -0.2]);
    model.advance(4).unwrap();
    assert_eq!((Many::ADVECTEES.len(), Many::ADVECTEES[18]), (COUNT, "c_18"));
    assert!(largest(&model.c[0].view() - &start) > 0.1);
    for (nth, c) in model.c.iter().enumerate() {
        assert_eq!(c.view(), &model.c[0].view() * 2_f64.powi(nth as i32));
    }
}

#[test]
fn fields_that_share_their_stages_in_3d_get_the_bits_of_one_alone() {
    #[mpdata_model(dims(x, y, z), opts(tot, fct))]
    struct Five {
        c: [Scalar; 5],
    }
    let setups = (grids(3, ANY), 1..=3_usize).prop_map(|(axes, n)| rough(axes, "tot fct", n, 5));
    for_all(20, setups, |mut setup| {
        setup.threads = Some(2);
        let first = setup.fields[0].clone();
        setup.fields = (1..=5).map(|power| first.powi(power)).collect();
        let builder = setup.configure(Five::builder(setup.grid()));
        let mut model = builder.max_divergence(f64::MAX).build().unwrap();
        (0..3).for_each(|d| assign(model.advector_mut(d), &setup.advector[d]));
        let mut together = setup.start(model);
        together.advance(2);
        for (nth, field) in setup.fields.iter().enumerate() {
            let alone = Setup { fields: vec![field.clone()], ..setup.clone() };
            assert_eq!(together.field(nth), alone.after(2));
        }
    });
}

#[test]
fn a_drained_region_ends_at_zero_and_not_in_subnormals() {
    let mut setup = rough(vec![Axis::open(40)], "", 2, 0);
    setup.advector[0].fill(0.3);
    setup.fields[0][0] = 0.0;
    assert!(setup.after(4000).iter().all(|&psi| psi == 0.0));
}
