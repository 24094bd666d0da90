//! Times cases side by side, so that a ratio sees both under the same conditions.

use std::time::Instant;

const ROUNDS: usize = 15;
const SECONDS_PER_ROUND: f64 = 0.15;
/// A case that ignores its steps never takes longer for more of them.
const MAX_TRIAL_STEPS: usize = 1000;

/// Takes a number of steps, and returns the cell-steps of work that they were.
pub type Case = Box<dyn FnMut(usize) -> usize>;

/// The best time of each case, in nanoseconds per cell-step.
pub fn best<const M: usize>(mut cases: [Case; M]) -> [f64; M] {
    let timed = |case: &mut Case, steps| {
        let start = Instant::now();
        let work = case(steps);
        (start.elapsed().as_secs_f64(), work as f64)
    };
    let steps = cases.each_mut().map(|case| {
        case(2);
        // Enough steps that what a call costs in itself does not shorten the rounds.
        let mut steps = 2;
        loop {
            let (seconds, _) = timed(case, steps);
            if seconds > SECONDS_PER_ROUND / 10.0 || steps > MAX_TRIAL_STEPS {
                return ((SECONDS_PER_ROUND / seconds * steps as f64) as usize).max(8);
            }
            steps *= 4;
        }
    });
    let mut best = [f64::MAX; M];
    for _ in 0..ROUNDS {
        for ((case, steps), best) in cases.iter_mut().zip(steps).zip(&mut best) {
            let (seconds, work) = timed(case, steps);
            *best = best.min(1e9 * seconds / work);
        }
    }
    best
}
