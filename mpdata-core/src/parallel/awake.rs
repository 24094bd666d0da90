//! Keeps the threads of a pool awake between forks. Rayon lets an idle thread sleep after some
//! microseconds, and waking it can take longer than a sweep.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::Yield;

/// After this long without a job, a thread is left to sleep.
const PATIENCE: Duration = Duration::from_millis(2);

thread_local! {
    /// Whether this thread is inside work that others wait for.
    static WORKING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on this thread of a pool, while this many `others` stay ready for its forks.
pub(super) fn with_others_awake<R: Send>(others: usize, work: impl FnOnce() -> R + Send) -> R {
    let done = AtomicBool::new(false);
    rayon::join(|| signal_when_done(work, &done), || keep_awake(others, &done)).0
}

/// Like `rayon::join`, but this thread stays awake if it finishes first.
pub(super) fn join<R: Send>(a: impl FnOnce() -> R + Send, b: impl FnOnce() -> R + Send) -> (R, R) {
    let done = AtomicBool::new(false);
    let first = || {
        let result = a();
        take_jobs_until(&done);
        result
    };
    rayon::join(first, || signal_when_done(b, &done))
}

/// Runs `work`, and sets `done` when it returns or panics.
fn signal_when_done<R>(work: impl FnOnce() -> R, done: &AtomicBool) -> R {
    struct Signal<'a> {
        was_working: bool,
        done: &'a AtomicBool,
    }
    impl Drop for Signal<'_> {
        fn drop(&mut self) {
            WORKING.set(self.was_working);
            self.done.store(true, Ordering::Relaxed);
        }
    }
    let _signal = Signal { was_working: WORKING.replace(true), done };
    work()
}

/// Has this many `threads` poll for jobs until `done` is set.
fn keep_awake(threads: usize, done: &AtomicBool) {
    match threads {
        // A thread that picked this up in the middle of the work would wait for itself.
        _ if WORKING.get() => {}
        0 | 1 => take_jobs_until(done),
        _ => drop(rayon::join(
            || keep_awake(threads / 2, done),
            || keep_awake(threads.div_ceil(2), done),
        )),
    }
}

fn take_jobs_until(done: &AtomicBool) {
    let mut last_job = Instant::now();
    while !done.load(Ordering::Relaxed) && last_job.elapsed() < PATIENCE {
        match rayon::yield_now() {
            Some(Yield::Executed) => last_job = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
}
