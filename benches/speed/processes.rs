//! The figures that take another process: the peers, peak memory and ranks.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use mpdata::Model;
#[cfg(feature = "mpi")]
use mpdata::prelude::*;

#[cfg(feature = "mpi")]
use crate::cases::boxed;
use crate::timing::Case;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The number that a command prints.
fn figure(command: &mut Command) -> f64 {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = String::from_utf8_lossy(&output.stdout);
    text.trim()
        .parse()
        .unwrap_or_else(|_| panic!("{command:?} printed no figure; see the message above"))
}

/// PyMPDATA on the box, in the interpreter named by `PYTHON`. Its first call compiles it.
pub fn pympdata(variant: &str, shape: &[usize]) -> Case {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    command.arg(Path::new(ROOT).join("benches/programs/pympdata_peer.py"));
    taking_turns(command, variant, shape)
}

/// A peer's program on the box. It waits between its rounds, so it can take turns with mpdata.
pub fn taking_turns(mut command: Command, variant: &str, shape: &[usize]) -> Case {
    command.arg(variant.replace(' ', "_"));
    command.args(shape.iter().map(usize::to_string)).stdin(Stdio::piped()).stdout(Stdio::piped());
    #[allow(clippy::zombie_processes, reason = "it ends when the case drops its input")]
    let peer = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let (mut input, mut replies) =
        (peer.stdin.unwrap(), BufReader::new(peer.stdout.unwrap()).lines());
    let cells: usize = shape.iter().product();
    Box::new(move |steps| {
        let reply = writeln!(input, "{steps}").ok().and_then(|()| replies.next()?.ok());
        assert_eq!(reply.as_deref(), Some("done"), "the peer failed; see the message above");
        steps * cells
    })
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
