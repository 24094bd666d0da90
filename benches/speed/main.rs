//! Prints a table of speeds, of which `docs/performance.md` has a part.
//!
//! `cargo bench --bench speed -- [--peer] [WORD]` runs the rows whose name holds the word. `--peer`
//! also times PyMPDATA and the last release, and `--features mpi` adds the row for ranks.

mod bed;
#[path = "../../examples/boundary_layer.rs"]
#[allow(dead_code, reason = "the example is a whole program")]
mod boundary_layer;
mod cases;
#[path = "../../tests/common/mod.rs"]
mod common;
mod coordinates;
mod crates;
mod peer;
mod processes;
#[path = "../../tests/common/research.rs"]
mod research;
mod solids;
mod solved;
mod timing;

/// `crates` builds this. It is named here so that the linters read it.
#[cfg(clippy)]
#[path = "../programs"]
#[allow(dead_code, reason = "it is a whole program")]
mod programs {
    mod released_peer;
}

use std::alloc::System;
use std::cell::LazyCell;

use cases::{boxed, one_by_one, stepping, streaming, whole_run, with_tails};
use coordinates::{columns, plain_bubble};
use mpdata::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use timing::{Case, best};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const LINE: [Axis; 1] = [Axis::periodic(1_000_000)];
const SMALL: [Axis; 2] = [Axis::periodic(100); 2];
/// Each of two threads gets just over the fewest cells that are worth one.
const JUST_SPLIT: [Axis; 2] = [Axis::periodic(160); 2];
const PLANE: [Axis; 2] = [Axis::periodic(2048); 2];
const CUBE: [Axis; 3] = [Axis::periodic(192); 3];

type Build = fn() -> Case;

#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
    Unset,
}
use Target::{AtLeast, AtMost, Unset};

struct Table {
    filter: String,
    peer: bool,
}

impl Table {
    /// `measure` gives a figure, what it is compared with, and the streaming floor if there is one.
    fn row(
        &self,
        name: &str,
        against: &str,
        target: Target,
        measure: impl FnOnce() -> (f64, f64, f64),
    ) {
        if !name.contains(&self.filter) {
            return;
        }
        let (ours, other, floor) = measure();
        let (ratio, goal, met) = match target {
            AtLeast(goal) => (other / ours, format!("≥ {goal}× faster"), other / ours >= goal),
            AtMost(goal) => (ours / other, format!("≤ {goal}×"), ours / other <= goal),
            Unset => (ours / other, String::new(), true),
        };
        let [ours, floor, other, shown] = [ours, floor, other, ratio]
            .map(|x| if x.is_nan() { String::new() } else { format!("{x:.2}") });
        let verdict = if met || ratio.is_nan() { "" } else { ", missed" };
        println!("| {name} | {ours} | {floor} | {against} | {other} | {shown} | {goal}{verdict} |");
    }

    fn pair(&self, name: &str, against: &str, target: Target, cases: impl FnOnce() -> [Case; 2]) {
        self.row(name, against, target, || {
            let [ours, other] = best(cases());
            (ours, other, f64::NAN)
        });
    }

    fn boxed(&self, size: &str, axes: &[Axis], variant: &str, goal: f64, case: Build) {
        self.row(&format!("box {size}, {variant}"), "PyMPDATA", AtLeast(goal), || {
            let shape: Vec<usize> = axes.iter().map(Axis::points).collect();
            let floor = streaming(shape.iter().product(), shape.len());
            if self.peer {
                let [ours, peer, floor] =
                    best([case(), processes::pympdata(variant, &shape), floor]);
                return (ours, peer, floor);
            }
            let [ours, floor] = best([case(), floor]);
            (ours, f64::NAN, floor)
        });
    }
}

/// The box problem as a case.
macro_rules! run {
    ($($model:tt)*) => { stepping(boxed!($($model)*)) };
}

fn four_tracers(axes: [Axis; 3]) -> Case {
    run!(Four3, axes.map(|axis| axis.step(1.0)))
}

fn turbulent(layer: boundary_layer::BoundaryLayerBuilder) -> Case {
    stepping(research::advanced(boundary_layer::at_rest(layer).unwrap(), 150))
}

fn turbulent_layer(side: usize, threads: usize) -> Case {
    turbulent(boundary_layer::layer(side).threads(threads))
}

/// A limit that has been warned of is no longer measured, so these steps keep below it.
fn cost_of_the_limit(table: &Table) {
    for (steps, adaptive) in
        [("fixed", None), ("adaptive", Some(Adaptive::courant(0.6).max_dt(8.0)))]
    {
        let case = |is_watched| {
            let layer = boundary_layer::layer(64).threads(1).dt(8);
            let mut layer = adaptive.into_iter().fold(layer, |layer, steps| layer.adaptive(steps));
            layer.__choices().settings.tuning.watches_limits = is_watched;
            turbulent(layer)
        };
        let name = format!("the step's limit, boundary layer, {steps} steps");
        table.pair(&name, "without it", AtMost(1.03), || [true, false].map(case));
    }
}

fn boxes(table: &Table) {
    let limited: [(_, &[Axis], Build); 4] = [
        ("10⁶", &LINE, || run!(Limited1, LINE)),
        ("100²", &SMALL, || run!(Limited2, SMALL)),
        ("2048²", &PLANE, || run!(Limited2, PLANE)),
        ("192³", &CUBE, || run!(Limited3, CUBE)),
    ];
    table.boxed("10⁶", &LINE, "basic", 3.0, || run!(Basic1, LINE));
    table.boxed("100²", &SMALL, "basic", 3.5, || run!(Basic2, SMALL));
    table.boxed("2048²", &PLANE, "basic", 5.0, || run!(Basic2, PLANE));
    table.boxed("192³", &CUBE, "basic", 2.5, || run!(Basic3, CUBE));
    limited.iter().for_each(|&(size, axes, case)| table.boxed(size, axes, "iga fct", 5.0, case));
}

fn against_release(table: &Table) {
    let rows: [(_, _, &[usize], _); 4] = [
        ("100²", "iga fct", &[100; 2], 1.2),
        ("2048²", "iga fct", &[2048; 2], 1.2),
        ("64² × 51", "iga fct", &[64, 64, 51], 1.2),
        ("64² × 51", "boundary layer", &[64, 64, 51], 1.25),
    ];
    for (size, variant, shape, goal) in rows {
        table.row(
            &format!("the last release, {variant}, {size}"),
            crates::RELEASE,
            AtLeast(goal),
            || {
                // They are built on all cores, and then started again on one.
                drop(crates::now_and_released("iga fct", &[8; 2]));
                let mut times = [0.0; 2];
                timing::on_one_core(|| times = best(crates::now_and_released(variant, shape)));
                (times[0], times[1], f64::NAN)
            },
        );
    }
    let builds =
        LazyCell::new(|| [&crates::head(), crates::RELEASE].map(crates::first_build_and_edit));
    for (nth, name, goal) in
        [(0, "first build, in s of processor time", 0.69), (1, "build after an edit, in s", 1.0)]
    {
        table.row(&format!("the README's model, {name}"), crates::RELEASE, AtMost(goal), || {
            (builds[0][nth], builds[1][nth], f64::NAN)
        });
    }
}

fn scaling(table: &Table) {
    let (one, f64) = ("one thread", "`f64`");
    table.pair("two threads, 2048²", one, AtLeast(1.7), || {
        [run!(Limited2, PLANE, threads(2)), run!(Limited2, PLANE)]
    });
    table.pair("two threads, 192³", one, AtLeast(1.7), || {
        [run!(Limited3, CUBE, threads(2)), run!(Limited3, CUBE)]
    });
    table.pair("two threads, 160²", one, AtMost(1.05), || {
        [run!(Limited2, JUST_SPLIT, threads(2)), run!(Limited2, JUST_SPLIT)]
    });
    table.pair("two threads, 200²", one, AtLeast(1.6), || {
        [2, 1].map(|threads| run!(Limited2, [Axis::periodic(200); 2], threads(threads)))
    });
    table.pair("two threads, 3D bubble, 32² × 51", one, AtLeast(1.6), || {
        [2, 1].map(|threads| plain_bubble(columns(32, 51), threads))
    });
    table.pair("two threads, boundary layer, 32² × 51", one, AtLeast(1.6), || {
        [2, 1].map(|threads| turbulent_layer(32, threads))
    });
    // A rank computes its slab as it would a whole grid.
    for (name, shape) in
        [("128³ on 64 threads", [128; 3]), ("512² × 64 on 8 ranks of 64", [64, 512, 64])]
    {
        table.row(&format!("cells computed, {name}"), "cells owned", AtMost(1.45), || {
            (cases::computed_per_owned(shape, 64), 1.0, f64::NAN)
        });
    }
    #[cfg(feature = "mpi")]
    table.row("two ranks, 2048²", "two threads", AtMost(1.15), || {
        (processes::two_ranks(), best([run!(Limited2, PLANE, threads(2))])[0], f64::NAN)
    });
    table
        .pair("`f32`, 2048²", f64, AtLeast(1.7), || [run!(Single2, PLANE), run!(Limited2, PLANE)]);
    table.pair("`f32`, 192³", f64, AtLeast(1.7), || [run!(Single3, CUBE), run!(Limited3, CUBE)]);

    let per_tracer = |mut case: Case| -> Case { Box::new(move |steps| 8 * case(steps)) };
    table.pair("each of 8 tracers, 2048²", "one tracer", AtMost(0.9), || {
        [per_tracer(run!(Eight2, PLANE)), run!(Limited2, PLANE)]
    });
    table.pair("each of 8 tracers, 192³", "one tracer", AtMost(0.9), || {
        [per_tracer(run!(Eight3, CUBE)), run!(Limited3, CUBE)]
    });
    table.pair("ten times the cells, 2048²", "648²", AtMost(1.25), || {
        [run!(Limited2, PLANE), run!(Limited2, [Axis::periodic(648); 2])]
    });
    table.pair("ten times the cells, 192³", "89³", AtMost(1.25), || {
        [run!(Limited3, CUBE), run!(Limited3, [Axis::periodic(89); 3])]
    });
    table.pair("`advance(1)` in a loop, 100²", "`advance(n)`", AtMost(1.1), || {
        [one_by_one(boxed!(Limited2, SMALL)), run!(Limited2, SMALL)]
    });
}

fn third_order(table: &Table) {
    let row = |size: &str, cases: fn() -> [Case; 2]| {
        table.pair(&format!("`div_3rd`, {size}"), "`iga, fct`", AtMost(1.5), cases);
    };
    row("10⁶", || [run!(Third1, LINE), run!(Limited1, LINE)]);
    row("100²", || [run!(Third2, SMALL), run!(Limited2, SMALL)]);
    row("2048²", || [run!(Third2, PLANE), run!(Limited2, PLANE)]);
    row("192³", || [run!(Third3, CUBE), run!(Limited3, CUBE)]);
}

fn edges(table: &Table) {
    for (size, n) in [("100²", 100), ("2048²", 2048)] {
        let periodic = Axis::periodic(n);
        for (name, axes) in [
            ("open", [Axis::open(n); 2]),
            ("rigid", [Axis::rigid(n); 2]),
            ("polar", [periodic, Axis::polar(n)]),
        ] {
            table.pair(&format!("{name} edges, {size}"), "periodic", AtMost(1.15), || {
                [run!(Limited2, axes), run!(Limited2, [periodic; 2])]
            });
        }
    }
    table.pair("open edges, 192³", "periodic", AtMost(1.15), || {
        [run!(Limited3, [Axis::open(192); 3]), run!(Limited3, CUBE)]
    });
    let axes = [Axis::periodic(1024); 2];
    table.pair("zero background, 1024², basic", "the box", AtMost(1.15), || {
        [stepping(with_tails(boxed!(Basic2, axes))), run!(Basic2, axes)]
    });
    table.pair("zero background, 1024², iga fct", "the box", AtMost(1.15), || {
        [stepping(with_tails(boxed!(Limited2, axes))), run!(Limited2, axes)]
    });
}

fn dynamics(table: &Table) {
    let (three, bubble) = ("three tracers", [Axis::periodic(200); 2]);
    table.pair("2D drop, 300 steps", three, AtMost(1.4), || {
        [whole_run(300, cases::drop), run!(ThreeDivergent, [Axis::open(320); 2])]
    });
    table.pair("bubble with `fft`, 800 steps", three, AtMost(2.2), || {
        [whole_run(800, || cases::bubble_fft(1e-7)), run!(Three, bubble)]
    });
    for (side, levels) in [(64, 51), (128, 129)] {
        let (name, axes) =
            (format!("3D bubble with `fft`, {side}² × {levels}"), columns(side, levels));
        table.pair(&name, "four tracers", AtMost(1.7), || {
            [plain_bubble(axes, 1), four_tracers(axes)]
        });
    }
    table.pair("boundary layer, 64² × 51", "four tracers", AtMost(2.5), || {
        [turbulent_layer(64, 1), four_tracers(columns(64, 51))]
    });
    cost_of_the_limit(table);
    table.row("a term with `exp` and `powf`", "point by point", AtLeast(3.0), || {
        let [ours, pointwise, rest] = best(cases::functions());
        (ours - rest, pointwise - rest, f64::NAN)
    });
    for n in [120, 720] {
        let name = format!("flow as an expression, {} × {n}", 2 * n);
        table.pair(&name, "a steady advector", AtMost(1.5), || cases::deformation(n));
    }
    table.pair("one `cr` iteration, 201²", "a basic step", AtMost(1.0), || {
        [cases::cr_iterations(), run!(Basic2, bubble)]
    });
}

fn solves(table: &Table) {
    for (grid, cases) in solved::GRIDS {
        table.row(&format!("a direct `#[solve]`, {grid}"), "one field", AtMost(2.5), || {
            let [with, without] = best(cases());
            (with - without, without, f64::NAN)
        });
    }
}

fn geometry(table: &Table) {
    table.pair("solids, one field, 512²", "a box", AtMost(1.25), solids::one_field);
    table.pair("`bed`, shallow water, 100²", "without", AtMost(1.5), bed::seamount::<100>);
    table.pair("`bed`, shallow water, 512²", "without", AtMost(1.5), bed::seamount::<512>);
    for ((name, [boxed, stretched, terrain]), built_up) in
        coordinates::MODELS.into_iter().zip(coordinates::OVER_BUILDINGS)
    {
        // No divergence is above this tolerance, so the pressure takes no iteration.
        table.pair(&format!("solids, {name}, less the iterations"), "a box", AtMost(1.25), || {
            [built_up(1e30), boxed()]
        });
        table.pair(&format!("solids, {name}, whole"), "a box", Unset, || [built_up(1e-7), boxed()]);
        table.pair(&format!("{name}, `stretched`"), "a box", AtMost(1.25), || {
            [stretched(), boxed()]
        });
        table.pair(&format!("{name}, `terrain`"), "a box", AtMost(1.6), || [terrain(), boxed()]);
    }
}

fn resources(table: &Table) {
    let five_arrays = 5.0 * 8.0 * 192_f64.powi(3) / 1e6;
    table.row("peak memory, 192³, in MB", "five arrays", AtMost(1.3), || {
        (processes::peak_memory("--as-memory-probe") / 1e6, five_arrays, f64::NAN)
    });
    table.row("`div_3rd`, peak memory, 192³, in MB", "eight arrays", AtMost(1.3), || {
        (processes::peak_memory("--as-third-order-probe") / 1e6, five_arrays * 8.0 / 5.0, f64::NAN)
    });
    table.row("whole rebuild of `thermal`, in s", "the limit", AtMost(1.0), || {
        (crates::rebuild_of_example(), 20.0, f64::NAN)
    });
    if "allocations".contains(&table.filter) {
        let mut cases = [
            stepping(cases::drop()),
            stepping(cases::bubble_fft(1e-7)),
            stepping(cases::bubble_cr(1e-3)),
            stepping(research::storm(|builder| builder)),
            stepping(research::stirred(|builder| builder)),
            stepping(research::seepage(|builder| builder)),
            stepping(research::fjord(|builder| builder)),
            stepping(research::marsh(|builder| builder)),
            stepping(research::valley(|builder| builder)),
            stepping(research::planet(|builder| builder)),
            stepping(research::shaft(|builder| builder)),
            stepping(research::estuary(|builder| builder)),
            stepping(research::lake(|builder| builder)),
            stepping(research::lagoon(|builder| builder)),
            stepping(research::weir(|builder| builder)),
            stepping(research::archipelago(|builder| builder)),
            stepping(boundary_layer::at_rest(boundary_layer::layer(16).threads(1)).unwrap()),
        ];
        let mut run = |steps| cases.iter_mut().map(|case| case(steps)).sum::<usize>();
        run(2);
        let region = stats_alloc::Region::new(ALLOCATOR);
        run(20);
        let count = region.change().allocations;
        println!(
            "\nAllocations in 20 steps of the drop, of the bubble with `fft` and `cr`, of the boundary layer, \
             and of thirteen models that use all the language: {count}."
        );
    }
}

/// The counts behind the estimate in `docs/mpi.md`.
fn many_ranks(table: &Table) {
    if "many ranks".contains(&table.filter) {
        let counts =
            [1, 2, 4, 8, 16].map(|ranks| cases::computed_per_owned([512 / ranks, 512, 64], 64));
        println!(
            "\nCells computed per cell owned, 512² × 64 on 1, 2, 4, 8 and 16 ranks of 64 threads: {counts:.2?}."
        );
    }
}

fn main() {
    let mut table = Table { filter: String::new(), peer: false };
    for argument in std::env::args().skip(1) {
        match argument.as_str() {
            "--as-memory-probe" => return processes::memory_probe(boxed!(Limited3, CUBE)),
            "--as-third-order-probe" => return processes::memory_probe(boxed!(Third3, CUBE)),
            #[cfg(feature = "mpi")]
            "--as-rank" => return processes::rank(),
            "--peer" => table.peer = true,
            "--bench" => {}
            _ => table.filter = argument,
        }
    }
    println!("| case | mpdata | floor | against | its figure | ratio | target |");
    println!("| --- | ---: | ---: | --- | ---: | ---: | --- |");
    timing::on_one_core(|| boxes(&table));
    if table.peer {
        against_release(&table);
    }
    for section in [scaling, third_order, edges, dynamics, solves, geometry, resources, many_ranks]
    {
        section(&table);
    }
}
