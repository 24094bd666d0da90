//! Jobs that need a launch of their own: they start MPI at a low level, or end in a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::mpi::{self, Threading};
use mpdata::prelude::*;

use crate::common::{assert_refused, threads_named};

#[mpdata_model(dims(x))]
struct Line {
    #[rhs(fragile(x, t))]
    psi: Scalar,
}

fn fragile(x: f64, time: f64) -> f64 {
    assert!(x < 15.0 || time < 5.0, "the table ends");
    0.0
}

fn builder(points: usize, world: &SimpleCommunicator) -> LineBuilder {
    Line::builder(Grid::new([Axis::periodic(points)])).dt(1).distributed(world)
}

/// A job, the level at which it starts MPI, and the message of the panic that ends it, if any.
pub type Launch = (fn(&SimpleCommunicator), Threading, Option<&'static str>);

pub const ALL: [Launch; 7] = [
    (threads_need_funneled, Threading::Single, None),
    (another_thread_needs_serialized, Threading::Funneled, None),
    (another_thread_works_when_serialized, Threading::Serialized, None),
    (a_panic_that_is_caught_outside_the_model_ends_nothing, Threading::Funneled, None),
    (a_global_index_into_a_local_view, Threading::Funneled, Some("index out of bounds")),
    (a_caught_panic_inside_a_step, Threading::Funneled, Some("the table ends")),
    (a_panic_between_two_models, Threading::Funneled, Some("between")),
];

pub fn run((job, level, _): Launch) {
    let (universe, provided) = mpi::initialize_with_threading(level).unwrap();
    assert_eq!(provided, level);
    job(&universe.world());
}

fn threads_need_funneled(world: &SimpleCommunicator) {
    assert_refused(builder(16, world).threads(2).build(), &["`Single`", "Threading::Funneled"]);
    builder(16, world).threads(1).build().unwrap().advance(1).unwrap();
    let mut unasked = builder(1 << 20, world).progress(true).build().unwrap();
    unasked.advance(1).unwrap();
    assert_eq!(threads_named("mpdata "), 0);
}

/// Advances a model on another thread, and builds one there.
fn off_the_main_thread(world: &SimpleCommunicator) -> [mpdata::Result<()>; 2] {
    let (mut model, unbuilt) = (builder(16, world).build().unwrap(), builder(16, world));
    let outcomes = std::thread::scope(|scope| {
        scope.spawn(|| [model.advance(1).map(drop), unbuilt.build().map(drop)]).join().unwrap()
    });
    model.advance(1).unwrap();
    outcomes
}

fn another_thread_needs_serialized(world: &SimpleCommunicator) {
    for outcome in off_the_main_thread(world) {
        assert_refused(outcome, &["off the thread that started MPI", "Threading::Serialized"]);
    }
}

fn another_thread_works_when_serialized(world: &SimpleCommunicator) {
    assert!(off_the_main_thread(world).iter().all(Result::is_ok));
}

fn a_panic_that_is_caught_outside_the_model_ends_nothing(world: &SimpleCommunicator) {
    let mut model = builder(16, world).build().unwrap();
    let outcome = catch_unwind(AssertUnwindSafe(|| model.psi.view()[12]));
    assert!(outcome.is_err());
    model.advance(1).unwrap();
}

fn a_global_index_into_a_local_view(world: &SimpleCommunicator) {
    let mut model = builder(16, world).build().unwrap();
    let first = model.local_range().start;
    model.psi.view_mut()[first] = 1.0;
    model.advance(1).unwrap();
}

fn a_caught_panic_inside_a_step(world: &SimpleCommunicator) {
    let mut model = builder(16, world).build().unwrap();
    drop(catch_unwind(AssertUnwindSafe(|| model.advance(10))));
}

fn a_panic_between_two_models(world: &SimpleCommunicator) {
    drop(builder(16, world).build().unwrap());
    assert!(world.rank() == 0, "between");
    builder(16, world).build().unwrap();
}
