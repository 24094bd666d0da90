//! Prints a table of Python against Rust, which `docs/performance.md` sums up.
//!
//! `cargo bench --bench python -- [WORD]` runs the rows whose name holds the word. `PYTHON` names an
//! interpreter that has the package. That reads each model from its Rust source, and starts from Rust's
//! checkpoint, so both do the same work.
#![allow(dead_code, clippy::duplicate_mod, reason = "it uses a part of each module")]

#[path = "../examples/boundary_layer.rs"]
mod boundary_layer;
#[path = "speed/peer.rs"]
mod peer;
#[path = "../examples/reaction.rs"]
mod reaction;
#[path = "speed/timing.rs"]
mod timing;
#[path = "../examples/warm_rain.rs"]
mod warm_rain;

use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

use mpdata::Model;
use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use timing::{Case, best};

#[mpdata_model(dims(x))]
struct Line {
    psi: Scalar,
}

#[mpdata_model(dims(x, y))]
struct Plane {
    psi: Scalar,
}

#[mpdata_model(dims(x, y, z))]
struct Cube {
    psi: Scalar,
}

#[mpdata_model(dims(x, y), opts())]
struct Basic {
    psi: Scalar,
}

#[mpdata_model(dims(x, y), opts(abs, fct))]
struct Absolute {
    psi: Scalar,
}

#[mpdata_model(dims(x, y), opts(iga, fct, tot, khn))]
struct Compensated {
    psi: Scalar,
}

#[mpdata_model(dims(x, y), opts(iga, div_3rd, fct))]
struct Third {
    psi: Scalar,
}

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h)]
struct Drop {
    h: Scalar,
    #[rhs("-h ∇h")]
    q: Vector,
}

/// A model in both languages.
struct Pair<M> {
    model: M,
    /// The file that declares it.
    source: &'static str,
    /// If its flow would leave its regime, each round takes so many steps from the start.
    round: Option<usize>,
}

fn start() -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("python_start.nc")
}

impl<M> Pair<M> {
    fn of(model: M, source: &'static str) -> Self {
        Self { model, source, round: None }
    }

    /// Python's case, which advances in this `manner`.
    fn python<const N: usize>(&self, manner: &str) -> Case
    where
        M: Model<f64, N>,
        Dim<[usize; N]>: Dimension,
    {
        self.model.checkpoint(start()).unwrap();
        let mut command = peer::python("python_peer.py");
        command.arg(self.source).arg(start());
        let manner = if self.round.is_some() { "afresh" } else { manner };
        let (mut case, round) =
            (peer::taking_turns(command, manner, &self.model.grid().shape()), self.round);
        Box::new(move |steps| case(round.unwrap_or(steps)))
    }

    fn cases<const N: usize>(self) -> [Case; 2]
    where
        M: Model<f64, N> + 'static,
        Dim<[usize; N]>: Dimension,
    {
        let (python, Self { mut model, round, .. }) = (self.python("at_once"), self);
        let rust = move |steps| {
            round.inspect(|_| model.restore(start()).unwrap());
            let steps = round.unwrap_or(steps);
            model.advance(steps).unwrap();
            steps * model.grid().shape().iter().product::<usize>()
        };
        [python, Box::new(rust)]
    }
}

macro_rules! boxed {
    ($model:ident, $n:literal) => {{
        let grid = Grid::new(std::array::from_fn(|_| Axis::periodic($n)));
        let mut model = $model::builder(grid).threads(1).build().unwrap();
        model
            .psi
            .set(|at| 2.0 + at.iter().map(|x| (TAU * x / f64::from($n)).sin()).product::<f64>());
        model.set_velocity(|_| std::array::from_fn(|d| [0.2, -0.15, 0.1][d]));
        Pair::of(model, file!())
    }};
}

fn layer() -> [Case; 2] {
    let builder = boundary_layer::layer(64).threads(1).warnings(false);
    let mut model = boundary_layer::at_rest(builder).unwrap();
    model.advance(150).unwrap();
    Pair::of(model, "examples/boundary_layer.rs").cases()
}

fn drop() -> [Case; 2] {
    let builder = Drop::builder(Grid::new([Axis::open(320).step(0.05).origin(-7.975); 2]));
    let mut model = builder.dt(0.01).vip_eps(1e-8).threads(1).warnings(false).build().unwrap();
    model.h.set(|[x, y]| (1.0 - x * x - y * y).max(0.0));
    Pair { round: Some(300), ..Pair::of(model, file!()) }.cases()
}

fn rain() -> [Case; 2] {
    Pair { round: Some(960), ..Pair::of(warm_rain::bubble().unwrap(), "examples/warm_rain.rs") }
        .cases()
}

fn reactor() -> [Case; 2] {
    let grid = Grid::new([Axis::rigid(129).step(1.0 / 128.0); 2]);
    let mut model = reaction::Reactor::builder(grid).dt(0.004).threads(1).build().unwrap();
    model.a.set(|[x, _]| f64::from(x < 0.5));
    model.b.set(|[x, _]| f64::from(x > 0.5));
    model.set_stream_function(|[x, y]| ((PI * x).sin() * (PI * y).sin()).powi(2) / PI);
    Pair { round: Some(300), ..Pair::of(model, "examples/reaction.rs") }.cases()
}

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    let row = |name: &str, goal: f64, cases: fn() -> [Case; 2]| {
        if name.contains(&filter) {
            let [python, other] = best(cases());
            let verdict = if python <= goal * other { "" } else { ", missed" };
            println!(
                "| {name} | {python:.2} | {other:.2} | {:.2} | ≤ {goal}×{verdict} |",
                python / other
            );
        }
    };
    println!("| case | Python | against | ratio | target |\n| --- | ---: | ---: | ---: | --- |");
    timing::on_one_core(|| {
        row("boundary layer, 64² × 51", 1.1, layer);
        row("2D drop", 1.1, drop);
        row("`warm_rain`", 1.1, rain);
        row("box 10⁶", 1.1, || boxed!(Line, 1_000_000).cases());
        row("box 100²", 1.1, || boxed!(Plane, 100).cases());
        row("box 2048²", 1.1, || boxed!(Plane, 2048).cases());
        row("box 192³", 1.1, || boxed!(Cube, 192).cases());
        row("box 100², basic", 1.1, || boxed!(Basic, 100).cases());
        row("box 100², `abs fct`", 1.3, || boxed!(Absolute, 100).cases());
        row("box 100², `iga fct tot khn`", 1.3, || boxed!(Compensated, 100).cases());
        row("box 100², `iga div_3rd fct`", 1.3, || boxed!(Third, 100).cases());
        row("`reaction`, with Newton's method", 1.3, reactor);
        row("`advance(1)` with a live array, against `advance(n)`; 100²", 1.5, || {
            let pair = boxed!(Plane, 100);
            ["one_by_one", "at_once"].map(|manner| pair.python(manner))
        });
        if "first step".contains(&filter) {
            let mut seconds = [(); 7].map(|()| peer::figure(&mut peer::python("first_step.py")));
            seconds.sort_by(f64::total_cmp);
            println!(
                "| from `import mpdata` to the boundary layer's first step | {:.2} s | | | ≤ 1 s |",
                seconds[3]
            );
        }
    });
}
