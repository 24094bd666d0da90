//! Runs another program beside a benchmark.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::timing::Case;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// One of the programs in `benches/programs`, in the interpreter named by `PYTHON`.
pub fn python(program: &str) -> Command {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    command.arg(Path::new(ROOT).join("benches/programs").join(program));
    command
}

/// The number that a command prints.
pub fn figure(command: &mut Command) -> f64 {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = String::from_utf8_lossy(&output.stdout);
    text.trim()
        .parse()
        .unwrap_or_else(|_| panic!("{command:?} printed no figure; see the message above"))
}

/// A peer's program. It waits between its rounds, so it can take turns with mpdata.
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
