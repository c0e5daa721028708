//! Internals for the benchmark of the port thread.

use std::sync::mpsc::{Sender, channel};
use std::time::Instant;

use super::courier;
use super::metronome::Metronome;
use super::receiver::{Cable, Receiver};

struct Stopwatch(Sender<Instant>);

impl Cable for Stopwatch {
    fn write(&mut self, bytes: &[u8]) -> Result<(), String> {
        let sent = if bytes == [0xF8] {
            self.0.send(Instant::now())
        } else {
            Ok(())
        };
        sent.map_err(|error| error.to_string())
    }

    fn check(&mut self) -> Result<String, String> {
        Ok("a stopwatch".into())
    }
}

/// When each tick left the port thread, while `blocks` of `frames` at 48 kHz were played at 240 BPM.
pub fn tick_times(blocks: usize, frames: usize) -> Vec<Instant> {
    let (sender, times) = channel();
    let open = move || Ok(Receiver::new(Stopwatch(sender.clone())));
    Metronome::run(frames, open, |metronome| {
        (0..blocks).for_each(|_| metronome.block(false))
    });
    times.into_iter().collect()
}

/// Asks for the port thread's scheduling for the present thread.
pub fn raise_priority() {
    courier::raise_priority();
}
