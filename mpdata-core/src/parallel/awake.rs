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
pub(super) fn attended<R: Send>(others: usize, work: impl FnOnce() -> R + Send) -> R {
    let done = AtomicBool::new(false);
    rayon::join(|| announced(work, &done), || attend(others, &done)).0
}

/// Like `rayon::join`, but this thread stays awake if it finishes first.
pub(super) fn join<R: Send>(a: impl FnOnce() -> R + Send, b: impl FnOnce() -> R + Send) -> (R, R) {
    let done = AtomicBool::new(false);
    let first = || {
        let result = a();
        take_jobs_until(&done);
        result
    };
    rayon::join(first, || announced(b, &done))
}

fn announced<R>(work: impl FnOnce() -> R, done: &AtomicBool) -> R {
    let outer = WORKING.replace(true);
    let result = work();
    WORKING.set(outer);
    done.store(true, Ordering::Relaxed);
    result
}

fn attend(threads: usize, done: &AtomicBool) {
    match threads {
        // A thread that picked this up in the middle of the work would wait for itself.
        _ if WORKING.get() => {}
        0 | 1 => take_jobs_until(done),
        _ => drop(rayon::join(|| attend(threads / 2, done), || attend(threads.div_ceil(2), done))),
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
