//! Pictures drawn by the gnuplot program.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use mpdata_core::{Error, Result, ensure};

use super::picture::{Picture, Pictures, picture_options};
use super::ruler::Ruler;
use super::{Record, Schedule, Sink};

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

    /// The commands that come before every picture's own.
    fn preamble(&self) -> String {
        let terminal = if self.pictures.svg { "svg background 'white'" } else { "pngcairo" };
        let range =
            self.pictures.range.map_or(String::new(), |(low, high)| format!("[{low:e}:{high:e}]"));
        format!(
            "set encoding utf8\nset terminal {terminal} size 800,600 noenhanced\nunset key\nset autoscale xfix\n"
        ) + &if range.is_empty() {
            range
        } else {
            format!("set yrange {range}\nset cbrange {range}\n")
        }
    }
}

impl Sink for Gnuplot {
    fn schedule(&self) -> Schedule {
        self.pictures.series.schedule
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        if record.writes() {
            run(&self.preamble())?;
        }
        self.pictures.start(record).map(drop)
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        let (preamble, commands) = (self.preamble(), self.commands.join("\n"));
        self.pictures
            .write(record, |picture| run(&(preamble.clone() + &script(&picture, &commands))))
    }
}

/// A gnuplot string in which nothing can act: all of ASCII but letters is written in octal.
fn quoted(text: &str) -> String {
    let escape = |c: char| {
        if c.is_ascii() && !c.is_ascii_alphabetic() {
            format!("\\{:03o}", c as u8)
        } else {
            c.to_string()
        }
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn script(Picture { title, label, axes, heights, values, .. }: &Picture, commands: &str) -> String {
    let mut script =
        format!("set title {}\nset xlabel {}\n", quoted(title), quoted(&axes[0].label()));
    // An image needs even cells. Any others are a surface that is seen from above.
    let is_surface = axes.len() == 2 && (heights.is_some() || !axes.iter().all(Ruler::is_even));
    script += &match axes.get(1) {
        None => {
            format!("set ylabel {}\n{commands}\nplot '-' with lines linewidth 2\n", quoted(label))
        }
        Some(vertical) => {
            let labels =
                format!("set ylabel {}\nset cblabel {}", quoted(&vertical.label()), quoted(label));
            let (view, plot) = match is_surface {
                true => ("set view map\n", "splot '-' with pm3d"),
                false => ("", "plot '-' with image"),
            };
            format!("{labels}\nset yrange [*:*]\nset autoscale yfix\n{view}{commands}\n{plot}\n")
        }
    };
    for (index, value) in values.indexed_iter() {
        let coordinate = |d: usize| match heights {
            Some(heights) if d == 1 => heights[&index],
            _ => axes[d].points[index[d]],
        };
        script.extend((0..axes.len()).map(|d| format!("{:e} ", coordinate(d))));
        script += &format!("{:e}\n", if value.is_finite() { *value } else { f64::NAN });
        if is_surface && index[1] + 1 == axes[1].points.len() {
            script += "\n";
        }
    }
    script + "e\n"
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
