//! Timing that holds up on a busy machine.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The scheduler adds up a thread's time only every few milliseconds, so shorter work is timed
/// by the wall clock.
const LONG: Duration = Duration::from_millis(200);

/// The seconds that the quickest of `rounds` took: by the thread's CPU time where the work is long
/// and Linux tells it, and otherwise by the wall clock.
pub fn best_of<T>(rounds: usize, mut work: impl FnMut() -> T) -> f64 {
    let round = |_| {
        let (began, used) = (Instant::now(), cpu_time());
        black_box(work());
        let wall = began.elapsed();
        cpu_time()
            .zip(used)
            .map(|(now, before)| now - before)
            .filter(|&cpu| cpu > LONG)
            .unwrap_or(wall)
    };
    (0..rounds)
        .map(round)
        .min()
        .unwrap_or_default()
        .as_secs_f64()
}

fn cpu_time() -> Option<Duration> {
    let counters = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    counters
        .split(' ')
        .next()?
        .parse()
        .ok()
        .map(Duration::from_nanos)
}
