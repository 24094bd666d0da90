//! Progress reports: a bar on a terminal, sparse lines in a log, and thread names for `top -H`.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use mpdata_core::Clock;

/// A log gets a line for each tenth of a run, but none sooner and none later than these.
const LINE_SPACING: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(600)];
/// The bar and the thread names change no faster, so a loop of short calls stays quiet and cheap.
const REFRESH: Duration = Duration::from_millis(100);
/// The steps of the bar.
const TICKS: u64 = 10_000;
/// Where Linux keeps the name of the running thread. Elsewhere the threads keep their names.
const THREAD_NAME: &str = "/proc/thread-self/comm";

/// Runs a job on every thread that computes.
type EachThread<'a> = &'a dyn Fn(&(dyn Fn() + Sync));

pub(crate) struct Progress {
    model: String,
    /// Only one rank prints.
    prints: bool,
    terminal: bool,
    bar: Option<ProgressBar>,
    began: Instant,
    first_step: usize,
    refreshed: Option<Instant>,
    /// When the last line was printed, and the tenths that were done then.
    line: (Instant, u64),
    /// The names that renamed threads get back.
    names: Mutex<Vec<(ThreadId, String)>>,
}

impl Progress {
    pub fn new(model: &str, prints: bool) -> Self {
        let (now, terminal) = (Instant::now(), std::io::stderr().is_terminal());
        Self {
            model: model.to_owned(),
            prints,
            terminal,
            bar: None,
            began: now,
            first_step: 0,
            refreshed: None,
            line: (now, 0),
            names: Mutex::default(),
        }
    }

    pub fn begin(&mut self, clock: Clock) {
        (self.began, self.first_step, self.line.1) = (Instant::now(), clock.timestep, 0);
    }

    /// Between steps.
    pub fn update(&mut self, done: f64, clock: Clock, each_thread: EachThread<'_>) {
        if self.refreshed.is_some_and(|at| at.elapsed() < REFRESH) {
            return;
        }
        self.refreshed = Some(Instant::now());
        each_thread(&|| {
            let (mut names, me) =
                (self.names.lock().unwrap_or_else(PoisonError::into_inner), thread::current().id());
            if !names.iter().any(|(thread, _)| *thread == me) {
                names.extend(std::fs::read_to_string(THREAD_NAME).map(|name| (me, name)));
            }
            rename_thread(&format!("mpdata {}%", percent(done)));
        });

        let (quiet, tenths) = (self.line.0.elapsed(), percent(done) / 10);
        if self.terminal && self.prints && clock.timestep > self.first_step {
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template(
                    "{prefix} {wide_bar} {percent}% {msg}, {eta} left",
                );
                ProgressBar::new(TICKS)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                    .with_prefix(self.model.clone())
            });
            bar.set_message(position(clock));
            bar.set_position((done * TICKS as f64) as u64);
        } else if done > 0.0
            && (tenths > self.line.1 && quiet > LINE_SPACING[0] || quiet > LINE_SPACING[1])
        {
            let left = Duration::try_from_secs_f64(
                self.began.elapsed().as_secs_f64() * (1.0 - done) / done,
            );
            let left =
                left.map_or("a very long time".to_owned(), |left| HumanDuration(left).to_string());
            self.print(done, clock, &format!("{left} left"));
        }
    }

    pub fn end(&mut self, done: f64, clock: Clock, each_thread: EachThread<'_>) {
        let names = std::mem::take(self.names.get_mut().unwrap_or_else(PoisonError::into_inner));
        if !names.is_empty() {
            each_thread(&|| {
                let mine = names.iter().filter(|(thread, _)| *thread == thread::current().id());
                mine.for_each(|(_, name)| rename_thread(name.trim_end()));
            });
        }
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
        if clock.timestep - self.first_step >= 10 || self.line.0.elapsed() > 10 * LINE_SPACING[0] {
            self.print(done, clock, &format!("took {:.1?}", self.began.elapsed()));
        }
    }

    fn print(&mut self, done: f64, clock: Clock, remark: &str) {
        self.line = (Instant::now(), percent(done) / 10);
        if self.prints {
            // A closed standard error is no reason to end a run.
            let _ = writeln!(
                std::io::stderr(),
                "{}: {}% {}, {remark}",
                self.model,
                percent(done),
                position(clock)
            );
        }
    }
}

fn percent(done: f64) -> u64 {
    (100.0 * done) as u64
}

fn position(clock: Clock) -> String {
    format!("at step {}, t = {}", clock.timestep, crate::text::readable(clock.time(), 7))
}

fn rename_thread(name: &str) {
    if cfg!(target_os = "linux") {
        let _ = std::fs::write(THREAD_NAME, name);
    }
}
