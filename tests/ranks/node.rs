//! Ranks on one node have its memory and its cores in common.

use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::mpi::traits::Communicator;
use mpdata::prelude::*;

use crate::common::{assert_refused, threads_named};

#[mpdata_model(dims(x))]
struct Line {
    psi: Scalar,
}

fn builder(points: usize) -> LineBuilder {
    Line::builder(Grid::new([Axis::periodic(points)]))
}

/// `build` touches no page of these arrays, so it costs nothing to find the most that fits.
pub fn a_model_too_large_for_the_node_is_refused_on_any_ranks(
    world: &SimpleCommunicator,
    _: &Path,
) {
    let fits = |points: &usize| builder(*points).threads(1).build().is_ok();
    let most = (0..).map(|n| (1e6 * 1.1_f64.powi(n)) as usize).take_while(fits).last().unwrap();
    builder(most / 10 * 9).threads(1).distributed(world).build().unwrap();
    assert_refused(
        builder(most / 10 * 12).threads(1).distributed(world).build(),
        &["too large", "more nodes"],
    );
}

pub fn unbound_ranks_divide_the_cores(world: &SimpleCommunicator, _: &Path) {
    let (before, cores) =
        (threads_named("mpdata "), std::thread::available_parallelism().unwrap().get());
    // With progress, every worker has run by the end of the step.
    let mut model = builder(cores << 16).distributed(world).progress(true).build().unwrap();
    model.advance(1).unwrap();
    // A single thread is the calling one, which keeps its name.
    let expected = Some(cores / world.size() as usize).filter(|&threads| threads > 1);
    assert_eq!(threads_named("mpdata ") - before, expected.unwrap_or(0));
}
