//! The port route from the wires to a cable that records, in real time.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use super::RouteState;
use super::metronome::Metronome;
use super::receiver::{Cable, Receiver};

const TICK: u8 = 0xF8;
const START: u8 = 0xFA;
const STOP: u8 = 0xFC;
/// Blocks of 50 ms: nearly five ticks at the metronome's tempo.
const BLOCK: usize = 2400;
/// How many blocks a loaded machine may take over what should need a second or two.
const PATIENCE: usize = 1200;

#[derive(Clone, Default)]
struct Tape(Arc<Mutex<Recorded>>);

#[derive(Default)]
struct Recorded {
    unplugged: bool,
    messages: Vec<(std::time::Instant, u8)>,
}

impl Tape {
    fn statuses(&self) -> Vec<u8> {
        self.0
            .lock()
            .unwrap()
            .messages
            .iter()
            .map(|message| message.1)
            .collect()
    }

    fn count(&self, status: u8) -> usize {
        self.statuses()
            .into_iter()
            .filter(|sent| *sent == status)
            .count()
    }

    fn open(&self) -> Result<Receiver, String> {
        self.clone().check().map(|_| Receiver::new(self.clone()))
    }

    fn is_at_rest(&self) -> bool {
        self.count(START) == self.count(STOP) && self.count(0x99) == self.count(0x89)
    }
}

impl Cable for Tape {
    fn write(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.check()?;
        self.0
            .lock()
            .unwrap()
            .messages
            .push((std::time::Instant::now(), bytes[0]));
        Ok(())
    }

    fn check(&mut self) -> Result<String, String> {
        if self.0.lock().unwrap().unplugged {
            Err("unplugged".into())
        } else {
            Ok("tape".into())
        }
    }
}

fn record(test: impl FnOnce(&mut Metronome, &Tape)) -> Tape {
    let tape = Tape::default();
    Metronome::run(BLOCK, || tape.open(), |metronome| test(metronome, &tape));
    tape
}

fn play_until(metronome: &mut Metronome, done: impl Fn(&Metronome) -> bool) {
    assert!((0..PATIENCE).any(|_| {
        metronome.block(false);
        done(metronome)
    }));
}

#[test]
fn ticks_are_spread_over_the_block_and_closing_stops_the_receiver() {
    let tape = record(|metronome, tape| {
        play_until(metronome, |_| tape.count(TICK) > 150 && !tape.is_at_rest())
    });
    assert!(tape.count(START) > 0 && tape.is_at_rest());
    let recorded = tape.0.lock().unwrap();
    let ticks: Vec<_> = recorded
        .messages
        .iter()
        .filter(|message| message.1 == TICK)
        .collect();
    let mut gaps: Vec<f64> = ticks
        .windows(2)
        .map(|pair| (pair[1].0 - pair[0].0).as_secs_f64())
        .collect();
    gaps.sort_by(f64::total_cmp);
    // Bunched ticks would mostly have no gap at all.
    assert!((0.005..0.015).contains(&gaps[gaps.len() / 2]));
}

#[test]
fn a_device_that_is_plugged_in_again_is_started_on_a_downbeat() {
    record(|metronome, tape| {
        play_until(metronome, |_| tape.count(START) > 0);
        tape.0.lock().unwrap().unplugged = true;
        play_until(metronome, |metronome| {
            metronome.gate.state() == RouteState::Failed("unplugged".into())
        });
        *tape.0.lock().unwrap() = Recorded::default();
        play_until(metronome, |_| {
            tape.statuses()
                .windows(3)
                .any(|run| run == [START, TICK, 0x99])
        });
        assert_eq!(metronome.gate.state(), RouteState::Sending("tape".into()));
    });
}

#[test]
fn the_receiver_is_stopped_when_the_host_deactivates_or_just_stops_calling() {
    for deactivated in [true, false] {
        record(|metronome, tape| {
            play_until(metronome, |_| tape.count(START) > tape.count(STOP));
            if deactivated {
                metronome.wires.rest();
            }
            assert!((0..PATIENCE).any(|_| {
                std::thread::sleep(std::time::Duration::from_millis(50));
                tape.is_at_rest()
            }));
            assert!(
                metronome.gate.wanted.load(SeqCst),
                "the port stays, with its connections"
            );
        });
    }
}

#[test]
fn a_render_opens_no_port() {
    record(|metronome, _| {
        for _ in 0..20 {
            metronome.block(true);
            assert!(!metronome.gate.wanted.load(SeqCst));
        }
    });
}

#[cfg(all(feature = "plugin", target_os = "linux"))]
#[test]
fn a_device_that_cannot_be_had_is_reported_in_words() {
    let reason = super::midi_port::open(&super::MidiPort::Device("No Such Drum Machine".into()))
        .err()
        .unwrap();
    assert!(
        reason.contains("no MIDI system")
            || reason.contains("\"No Such Drum Machine\" is not connected"),
        "{reason}"
    );
}
