//! Times cases side by side, so that a ratio sees both under the same conditions.

use std::time::Instant;

const ROUNDS: usize = 15;
const SECONDS_PER_ROUND: f64 = 0.15;
/// A case that ignores its steps never takes longer for more of them.
const MAX_STEPS: usize = 1_000_000;

/// Takes a number of steps, and returns the cell-steps of work that they were.
pub type Case = Box<dyn FnMut(usize) -> usize>;

/// The best time of each case, in nanoseconds per cell-step.
pub fn best<const M: usize>(mut cases: [Case; M]) -> [f64; M] {
    let timed = |case: &mut Case, steps| {
        let start = Instant::now();
        let work = case(steps);
        (start.elapsed().as_secs_f64(), work as f64)
    };
    let steps_for = |seconds_per_step: f64| {
        ((SECONDS_PER_ROUND / seconds_per_step) as usize).clamp(8, MAX_STEPS)
    };
    let mut steps = cases.each_mut().map(|case| {
        case(2);
        steps_for(timed(case, 2).0 / 2.0)
    });
    let mut best = [f64::MAX; M];
    for _ in 0..ROUNDS {
        for ((case, steps), best) in cases.iter_mut().zip(&mut steps).zip(&mut best) {
            let (seconds, work) = timed(case, *steps);
            *best = best.min(1e9 * seconds / work);
            // A pause, or what a call costs in itself, may have made the rounds too short.
            *steps = steps_for(seconds / *steps as f64).max(*steps);
        }
    }
    best
}

/// Runs `work`, and the programs that it starts, on one core. The cores of a shared machine differ
/// in speed, and a peer would keep to another one.
pub fn on_one_core(work: impl FnOnce() + Send) {
    let pinned = || {
        if let Some(&core) = core_affinity::get_core_ids().unwrap_or_default().first() {
            core_affinity::set_for_current(core);
        }
        work();
    };
    std::thread::scope(|scope| scope.spawn(pinned).join().unwrap());
}
