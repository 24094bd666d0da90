//! The figures that take another process: the peers, peak memory and ranks.

use std::process::Command;

use mpdata::Model;
#[cfg(feature = "mpi")]
use mpdata::prelude::*;

#[cfg(feature = "mpi")]
use crate::cases::boxed;
use crate::peer::{figure, python, taking_turns};
use crate::timing::Case;

/// PyMPDATA on the box. Its first call compiles it.
pub fn pympdata(variant: &str, shape: &[usize]) -> Case {
    taking_turns(python("pympdata_peer.py"), variant, shape)
}

/// The peak resident bytes of a process that advects one tracer on 192³.
pub fn peak_memory(probe: &str) -> f64 {
    figure(Command::new(std::env::current_exe().unwrap()).arg(probe))
}

pub fn memory_probe(mut model: impl Model<f64, 3>) {
    for _ in 0..3 {
        model.advance(1).unwrap();
    }
    let status = std::fs::read_to_string("/proc/self/status")
        .expect("peak memory is read from Linux's /proc");
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
    });
    println!("{}", 1024.0 * peak.unwrap());
}

/// Nanoseconds per cell-step on two ranks at 2048².
#[cfg(feature = "mpi")]
pub fn two_ranks() -> f64 {
    let mut command = Command::new("mpirun");
    command.envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")]);
    command.args([
        "-n",
        "2",
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "btl",
        "self,vader",
        "--mca",
        "oob_tcp_if_include",
        "lo",
    ]);
    figure(command.arg(std::env::current_exe().unwrap()).arg("--as-rank"))
}

#[cfg(feature = "mpi")]
pub fn rank() {
    use mpdata::mpi::traits::Communicator;
    let universe = mpdata::mpi::initialize().unwrap();
    let mut run = crate::cases::stepping(boxed!(
        Limited2,
        [Axis::periodic(2048); 2],
        distributed(&universe.world())
    ));
    // The ranks must agree on the steps, so they cannot be chosen by the clock.
    let [time] = crate::timing::best([Box::new(move |_| run(16))]);
    if universe.world().rank() == 0 {
        println!("{time}");
    }
}
