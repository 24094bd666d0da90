//! Pictures drawn by the gnuplot program.

mod script;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use mpdata_core::{Error, Result, ensure};

use super::picture::{Pictures, picture_options};
use super::{Record, Schedule, Sink};
use crate::average::Sample;

/// Pipes each record to gnuplot, with no data files, and saves `{field}_{timestep:010}.png`.
///
/// ```no_run
/// # use mpdata::Gnuplot;
/// let sink = Gnuplot::new("pictures").every(100).command("set palette grey");
/// ```
pub struct Gnuplot {
    pictures: Pictures,
    commands: Vec<String>,
}

impl Gnuplot {
    /// Writes into `folder`, which is made if need be.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { pictures: Pictures::new(folder.into()), commands: Vec::new() }
    }

    picture_options!();

    /// Runs a gnuplot command before each plot, after the default settings. Unlike names and
    /// units, it is passed on as it is.
    #[must_use]
    pub fn command(mut self, command: &str) -> Self {
        self.commands.push(command.to_owned());
        self
    }
}

impl Sink for Gnuplot {
    fn schedule(&self) -> Schedule {
        self.pictures.series.options.schedule
    }

    fn __sample(&mut self, record: &Record<'_>) -> Result<Vec<Sample>> {
        self.pictures.sample(record)
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        if record.writes() {
            run(&script::preamble(self.pictures.svg, script::SIZE))?;
        }
        self.pictures.start(record).map(drop)
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        let (svg, commands) = (self.pictures.svg, self.commands.join("\n"));
        self.pictures.write(record, |picture| {
            let drawn = run(&script::of(&picture, svg, &commands))?;
            Ok(if svg { well_formed(&drawn) } else { drawn })
        })
    }
}

/// gnuplot leaves each `>` of a text as it is, and XML forbids one after `]]`.
fn well_formed(svg: &[u8]) -> Vec<u8> {
    let svg = String::from_utf8_lossy(svg);
    // gnuplot's own scripts stand in sections, which end so by right.
    let mended = svg.split_inclusive("]]>").map(|piece| {
        let in_section = piece.contains("<![CDATA[");
        match piece.strip_suffix("]]>") {
            Some(text) if !in_section => format!("{text}]]&gt;"),
            _ => piece.to_owned(),
        }
    });
    mended.collect::<String>().into_bytes()
}

/// What gnuplot prints for `script`. No path passes through gnuplot.
fn run(script: &str) -> Result<Vec<u8>> {
    let cannot = |error| {
        Error::invalid(format!(
            "cannot run the `gnuplot` program ({error}); install it, or use `Plot`, which needs nothing"
        ))
    };
    let mut command = Command::new("gnuplot");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // In a group of its own, it outlives a Ctrl-C that asks the run to stop with its output intact.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.spawn().map_err(cannot)?;
    let input = child.stdin.take();
    let output = std::thread::scope(|scope| {
        // If gnuplot stops reading, its exit status and message say why.
        scope.spawn(|| input.map(|mut input| input.write_all(script.as_bytes())));
        child.wait_with_output().map_err(cannot)
    })?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "gnuplot failed ({}); check the commands given to it:\n{}",
        output.status,
        complaint.trim_end()
    );
    Ok(output.stdout)
}
