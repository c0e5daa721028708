//! The jitter of the MIDI port's thread, beside that of a thread that only sleeps.
//!
//! Jitter is how far each gap between ticks is from the tempo's. All three threads run at once,
//! so they meet the same load.

use std::thread;
use std::time::{Duration, Instant};

use barline::unstable::sync::{raise_priority, tick_times};

const SECONDS: usize = 30;
const BLOCK: usize = 256;
const TICKS_A_SECOND: u32 = 96;

fn sleeper() -> Vec<Instant> {
    let began = Instant::now();
    let wake = |tick| {
        thread::sleep(
            (Duration::from_secs(1) * tick / TICKS_A_SECOND).saturating_sub(began.elapsed()),
        );
        Instant::now()
    };
    (1..SECONDS as u32 * TICKS_A_SECOND).map(wake).collect()
}

fn main() {
    let bare = thread::spawn(sleeper);
    let raised = thread::spawn(|| {
        raise_priority();
        sleeper()
    });
    // This thread stands for the host's audio thread, which has real-time priority too.
    raise_priority();
    let port = tick_times(SECONDS * 48_000 / BLOCK, BLOCK);

    println!(
        "{:34}{:>7}{:>11}{:>11}{:>11}",
        "", "ticks", "median ms", "99th ms", "worst ms"
    );
    for (name, times) in [
        ("port thread", port),
        ("sleeping thread, same priority", raised.join().unwrap()),
        ("sleeping thread, ordinary", bare.join().unwrap()),
    ] {
        let off = |pair: &[Instant]| {
            ((pair[1] - pair[0]).as_secs_f64() - 1.0 / f64::from(TICKS_A_SECOND)).abs() * 1000.0
        };
        let mut jitter: Vec<f64> = times.windows(2).map(off).collect();
        jitter.sort_by(f64::total_cmp);
        let [median, high, worst] =
            [50, 99, 100].map(|percent| jitter[(jitter.len() - 1) * percent / 100]);
        println!(
            "{name:34}{:7}{median:11.3}{high:11.3}{worst:11.3}",
            times.len()
        );
    }
}
