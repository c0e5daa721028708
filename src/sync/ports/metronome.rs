//! A steady clock played into the port route in real time, for the tests and the benchmark.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::{Duration, Instant};

use super::Wires;
use super::courier::{self, Outlet};
use super::gate::Gate;
use crate::sync::{Course, Line, Midi, Routes, Stretch, Window};
use crate::time::{Bpm, Frames, SampleRate, Signature};

const RATE: SampleRate = SampleRate::clamped(48_000.0);
const TEMPO: Bpm = Bpm::clamped(240.0);

pub(super) struct Metronome {
    pub wires: Wires,
    pub gate: Arc<Gate>,
    frames: usize,
    now: i64,
    began: Instant,
    over: Arc<AtomicBool>,
}

struct Steady;

impl Course for Steady {
    fn at(&self, frame: f64) -> Stretch {
        Stretch::bar_by_bar(
            Some(Line::starting(0.0, TEMPO, Signature::FOUR_FOUR, RATE)),
            frame,
        )
    }
}

impl Metronome {
    /// Lets `host` play blocks of `frames` while a courier serves what `open` gives.
    pub fn run<O: Outlet<Message = Midi>>(
        frames: usize,
        open: impl Fn() -> Result<O, String> + Send,
        host: impl FnOnce(&mut Self),
    ) {
        let (wires, mut inboxes) = Wires::new();
        let (gate, over) = (inboxes.port.gate.clone(), Arc::<AtomicBool>::default());
        thread::scope(|scope| {
            let mut metronome = Self {
                wires,
                gate,
                frames,
                now: 0,
                began: Instant::now(),
                over: over.clone(),
            };
            scope.spawn(move || {
                courier::raise_priority();
                while !over.load(SeqCst) {
                    courier::serve(&mut inboxes.port, &open);
                    thread::sleep(courier::POLL);
                }
            });
            host(&mut metronome);
        });
    }

    /// Plays the next block when it is due.
    pub fn block(&mut self, offline: bool) {
        let due = Duration::from_secs_f64(RATE.seconds(Frames(self.now as f64)).0);
        thread::sleep(due.saturating_sub(self.began.elapsed()));
        let routes = Routes {
            port: true,
            beat_notes: true,
            ..Routes::default()
        };
        let window = Window {
            course: &Steady,
            start: self.now,
            offset: 0,
            frames: self.frames,
            lead: 0.0,
        };
        self.wires
            .begin(self.now, self.frames, RATE, &routes, offline);
        self.wires.play(&window, RATE, &routes, "locked");
        self.now += self.frames as i64;
    }
}

impl Drop for Metronome {
    fn drop(&mut self) {
        self.over.store(true, SeqCst);
        self.gate.wanted.store(false, SeqCst);
    }
}
