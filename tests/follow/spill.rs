//! Gear that follows the clock, heard by the microphone that the clock follows.

use barline::engine::{Gesture, Lock, Midi};
use barline::time::Seconds;
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{Log, RATE, Stage, delayed, gain};

const BPM: f64 = 110.0;
const BEAT: f64 = 60.0 / BPM;
/// Beats before the band stops.
const PLAYED: usize = 32;
/// Samples in a block: fewer than any gear here is late by.
const BLOCK: usize = 64;
const TICKS_AN_EIGHTH: usize = 12;

fn song(bpm: f64) -> Recording {
    Band::steady(bpm, PLAYED).with_players().render(RATE)
}

/// A stage with a sampler on it, which plays the next slice of a bar at every eighth of the clock, Stop or no Stop.
struct Room {
    stage: Stage,
    slices: Vec<Vec<f32>>,
    late: f64,
    /// What the microphone will hear of the sampler, from the beginning.
    spill: Vec<f32>,
    answered: usize,
    ticks: usize,
}

impl Room {
    fn new(stage: Stage, groove: Groove, decibels: f32, late: f64) -> Self {
        let bar = Band::steady(BPM, 4).groove(groove).render(RATE);
        let first = (bar.beats[0].seconds * RATE) as usize;
        let eighths = bar.samples[first..].chunks((BEAT / 2.0 * RATE).ceil() as usize);
        let soft = |slice: &[f32]| slice.iter().map(|value| value * gain(decibels)).collect();
        Self {
            stage,
            slices: eighths.map(soft).collect(),
            late,
            spill: vec![0.0; (120.0 * RATE) as usize],
            answered: 0,
            ticks: 0,
        }
    }

    /// With a drum machine 25 dB down and 12 ms late, after a song.
    fn after_a_song(stage: Stage) -> Self {
        let mut room = Self::new(stage, Groove::Plain, -25.0, 0.012);
        room.play(&song(BPM));
        room
    }

    fn answer_the_clock(&mut self) {
        for &(seconds, message) in &self.stage.log.messages[self.answered..] {
            if message == Midi::Start {
                self.ticks = 0;
            }
            if message == Midi::Tick && self.ticks.is_multiple_of(TICKS_AN_EIGHTH) {
                let slice = &self.slices[self.ticks / TICKS_AN_EIGHTH % self.slices.len()];
                let heard = &mut self.spill[((seconds + self.late) * RATE) as usize..];
                (heard.iter_mut().zip(slice)).for_each(|(sample, value)| *sample += value);
            }
            self.ticks += usize::from(message == Midi::Tick);
        }
        self.answered = self.stage.log.messages.len();
    }

    fn hear(&mut self, band: &[f32]) -> Lock {
        for block in band.chunks(BLOCK) {
            let spill = &self.spill[(self.stage.now() * RATE).round() as usize..];
            let both: Vec<f32> = block.iter().zip(spill).map(|(a, b)| a + b).collect();
            self.stage.play(&both);
            self.answer_the_clock();
        }
        self.stage.engine.lock()
    }

    /// Returns the take's beats.
    fn play(&mut self, take: &Recording) -> Vec<Beat> {
        let beats = delayed(&take.beats, self.stage.now());
        self.hear(&take.samples);
        beats
    }

    fn rest(&mut self, seconds: f64) -> Lock {
        self.hear(&vec![0.0; (seconds * RATE) as usize])
    }

    #[track_caller]
    fn assert_keeps_the_tempo(&mut self) {
        assert_eq!(self.rest(20.0), Lock::Coasting);
        let bpm = self.stage.log.beats.last().unwrap().bpm;
        assert!((bpm / BPM - 1.0).abs() < 0.005, "{bpm} BPM");
    }
}

#[test]
fn in_a_break_the_clock_does_not_wait_for_its_own_gear() {
    for groove in [Groove::Metronome, Groove::Plain] {
        for (decibels, late) in [(-40.0, 0.006), (-25.0, 0.012), (-16.0, 0.02)] {
            println!("{groove:?} at {decibels} dB, {late} s late");
            let mut room = Room::new(Stage::new(), groove, decibels, late);
            room.play(&song(BPM));
            room.assert_keeps_the_tempo();
        }
    }
}

#[test]
fn nor_does_it_chase_gear_that_an_offset_makes_early() {
    let mut stage = Stage::new();
    stage.controls.routes.offsets.events = Seconds(-0.025);
    Room::after_a_song(stage).assert_keeps_the_tempo();
}

#[test]
fn faint_spill_does_not_put_off_stop_for_ever() {
    let stage = Stage::with(|settings| settings.coast = Some(Seconds(8.0)));
    let mut room = Room::after_a_song(stage);
    room.rest(20.0);
    assert_eq!(room.stage.log.times_of(Midi::Stop).len(), 1);
    assert_eq!(room.stage.log.times_of(Midi::Start).len(), 1);
}

#[test]
fn restart_ends_a_song_whose_spill_is_too_loud_to_be_a_break() {
    for (decibels, seconds) in [(-14.0, 12.0), (-14.0, 12.3), (-14.0, 5.0), (-25.0, 14.0)] {
        let mut room = Room::new(Stage::new(), Groove::Plain, decibels, 0.012);
        room.play(&song(BPM));
        room.rest(seconds);
        room.stage.engine.gesture(Gesture::Restart);
        assert_eq!(room.rest(10.0), Lock::Idle, "at {decibels} dB");
        assert_eq!(room.stage.log.times_of(Midi::Start).len(), 1);
    }
}

#[test]
fn a_band_that_counts_through_a_break_finds_the_clock_there() {
    let mut room = Room::after_a_song(Stage::new());
    room.rest((PLAYED + 16) as f64 * BEAT - room.stage.now());
    let beats = room.play(&song(BPM));
    let first = room.stage.log.errors(&beats[..1])[0];
    assert!(first.abs() < 0.06, "{first} s late");
    room.stage.log.assert_on_the_bar(&beats[4..]);
    assert_eq!(room.stage.engine.lock(), Lock::Locked);
    assert_eq!(room.stage.log.times_of(Midi::Start).len(), 1);
}

#[test]
fn the_next_song_gets_a_start_over_the_spill_of_the_last() {
    let mut room = Room::after_a_song(Stage::new());
    room.rest(12.0);
    let beats = room.play(&song(143.0));
    assert_eq!(room.stage.log.times_of(Midi::Start).len(), 2);
    room.stage.log.assert_on_the_beat(&beats[24..]);
}

#[test]
fn taps_set_the_tempo_over_spill() {
    let mut room = Room::after_a_song(Stage::new());
    room.rest(6.0);
    for _ in 0..4 {
        room.stage.engine.gesture(Gesture::Tap);
        room.rest(60.0 / 130.0);
    }
    room.rest(12.0);
    let bpm = room.stage.log.beats.last().unwrap().bpm;
    assert!((bpm - 130.0).abs() < 2.0, "{bpm} BPM");
}

#[test]
fn a_band_that_only_plays_softly_is_still_followed() {
    let steady = Band::steady(BPM, 4 * PLAYED);
    for band in [steady, Band::ramp(BPM, 122.0, 4 * PLAYED)] {
        let mut take = band.with_players().render(RATE);
        let verse = (take.beats[PLAYED].seconds * RATE) as usize;
        (take.samples[verse..].iter_mut()).for_each(|sample| *sample *= gain(-22.0));
        let log = Stage::new().finish(&take);
        log.assert_on_the_beat(&take.beats[PLAYED..]);
        assert_eq!(log.times_of(Midi::Stop).len(), 0);
    }
}

/// What is sent when a song gives way to soft drums that keep their own time, so many seconds late. With their beats.
fn follow_soft_drums(drums: Band, late: f64) -> (Vec<Beat>, Log) {
    let (mut soft, mut stage) = (drums.groove(Groove::Plain).render(RATE), Stage::new());
    (soft.samples.iter_mut()).for_each(|sample| *sample *= gain(-24.0));
    stage.play(&song(BPM).samples);
    let skipped = soft.beats[0].seconds - late;
    let beats = delayed(&soft.beats, stage.now() - skipped);
    stage.play(&soft.samples[(skipped * RATE) as usize..]);
    (beats, stage.log)
}

#[test]
fn a_soft_sequencer_of_the_bands_own_is_not_left_behind() {
    for late in [0.005, 0.012] {
        let (beats, log) = follow_soft_drums(Band::steady(BPM, 4 * PLAYED), late);
        log.assert_on_the_beat(&beats);
        assert_eq!(log.times_of(Midi::Stop).len(), 0);
    }
}

#[test]
fn soft_drums_that_passed_for_spill_are_followed_to_another_tempo() {
    for bpm in [98.0, 101.0, 104.0, 117.0, 120.0, 124.0] {
        let (beats, log) = follow_soft_drums(Band::steady(BPM, 10).then(bpm, 48), 0.012);
        log.assert_on_the_beat(&beats[26..]);
        assert_eq!(log.times_of(Midi::Start).len(), 1, "to {bpm}");
    }
}
