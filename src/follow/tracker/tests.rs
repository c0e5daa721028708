//! The tracker, given made-up opinions in place of the network's.

mod footing;
mod tempo;

use super::*;
use crate::follow::Gesture;
use crate::follow::wrapped;
use crate::listen::{HINDSIGHT, PHASES, TEMPI, tempo_class};
use crate::time::{Bpm, Seconds};

/// Frames in a beat at 125 BPM: one for each class of phase.
const BEAT: usize = PHASES;
/// The sixteenths of a clock that runs at that tempo.
const CLOCK: Pulse = Pulse {
    period: BEAT as f64 * FRAME / 4.0,
    next: 0.0,
};

impl Tracker {
    /// A frame's whole work.
    fn take(&mut self, heard: &Hearing, clock: Option<Pulse>) {
        self.hear(heard, clock);
        self.reflect(self.running);
    }
}

/// A network that gives this share of its belief to the offbeat.
fn opinion(frame: usize, offbeat: f32) -> Hearing {
    let mut heard = Hearing {
        pulse: 1.0,
        peak: 0.5,
        accents: [1.0; _],
        ..Hearing::default()
    };
    heard.phase[frame % BEAT] = 1.0 - offbeat;
    heard.phase[(frame + BEAT / 2) % BEAT] = offbeat;
    heard.now[1] = heard.phase[0];
    heard.past[1] = heard.phase[HINDSIGHT % BEAT];
    heard.tempo[tempo_class(125.0).round() as usize] = 1.0;
    heard.place[frame / BEAT % 4] = 1.0;
    heard
}

/// `doubled` is the network's belief in twice the tempo.
fn seconds_to_be_sure(offbeat: f32, doubled: f32) -> f64 {
    let mut tracker = Tracker::new();
    let sure = (0..3000).position(|frame| {
        let mut heard = opinion(frame, offbeat);
        heard.tempo = heard.tempo.map(|belief| belief * (1.0 - doubled));
        heard.tempo[TEMPI - 1] = doubled;
        tracker.take(&heard, None);
        tracker.aim().is_some_and(|aim| aim.sure)
    });
    sure.expect("the clock never starts") as f64 * FRAME
}

/// How long a running clock takes to turn round, when the offbeat's share changes after six seconds.
fn seconds_to_turn(before: f32, after: f32) -> f64 {
    let (mut tracker, change) = (Tracker::new(), 300);
    for frame in 0..change {
        tracker.take(&opinion(frame, before), Some(CLOCK));
    }
    let turned = (change..3000).position(|frame| {
        tracker.take(&opinion(frame, after), Some(CLOCK));
        let beats = tracker.aim().expect("a pulse").time.0 / (BEAT as f64 * FRAME);
        wrapped(beats, 1.0).abs() > 0.4
    });
    turned.expect("the clock never turns") as f64 * FRAME
}

#[test]
fn start_waits_while_the_offbeat_is_nearly_as_likely_but_not_for_ever() {
    let (clear, split) = (seconds_to_be_sure(0.05, 0.0), seconds_to_be_sure(0.4, 0.0));
    assert!(clear < 2.0, "{clear} s");
    assert!((5.0..10.0).contains(&split), "{split} s");
}

#[test]
fn doubt_of_both_the_offbeat_and_the_octave_holds_start_back_no_longer() {
    let split = seconds_to_be_sure(0.4, 0.4);
    assert!((5.0..10.0).contains(&split), "{split} s");
}

#[test]
fn a_guess_gives_way_to_a_plain_beat_within_a_bar_and_a_half() {
    let seconds = seconds_to_turn(0.45, 0.95);
    assert!(seconds < 2.9, "{seconds} s");
}

#[test]
fn a_plain_beat_outlasts_four_bars_of_muddle_but_not_a_plain_rival() {
    let (muddle, plain) = (seconds_to_turn(0.05, 0.6), seconds_to_turn(0.05, 0.95));
    assert!(muddle > 7.7, "{muddle} s");
    assert!(plain < 5.0, "{plain} s");
}

/// After four clicks out of a hush, three seconds into a song, and another sound after them.
fn after_clicks(running: bool) -> Tracker {
    let mut tracker = Tracker::new();
    for frame in 0..11 * BEAT {
        let mut heard = opinion(frame, 0.05);
        if frame >= 6 * BEAT && frame % BEAT == 0 {
            (heard.onset.strength, heard.peak) = (1.0, 5.0);
            heard.timbre[if frame < 10 * BEAT { 5 } else { 0 }] = 1.0;
        }
        tracker.take(&heard, running.then_some(CLOCK));
    }
    tracker
}

#[test]
fn four_clicks_settle_the_octave_before_a_song_but_not_inside_one() {
    let trust = |running| after_clicks(running).followed.expect("a song").trust;
    assert!(trust(false) >= SETTLED && trust(true) < SETTLED);
}

#[test]
fn clicks_that_go_on_do_not_hold_the_clock_against_beats_between_them() {
    let mut tracker = Tracker::new();
    for frame in 0..60 * BEAT {
        // At first the network hears only the clicks.
        let mut heard = opinion(if frame < 12 * BEAT { frame / 2 } else { frame }, 0.05);
        heard.tempo.fill(1.0 / TEMPI as f32);
        if frame > 0 && frame % (2 * BEAT) == 0 {
            (heard.onset.strength, heard.peak, heard.timbre[5]) = (1.0, 5.0, 1.0);
        }
        tracker.take(&heard, (frame > 10 * BEAT).then_some(CLOCK));
    }
    assert!(tracker.count_in.goes_on());
    assert_near(tracker.aim().expect("a pulse").bpm.get(), 125.0);
}

#[test]
fn bar_lines_rest_on_a_count_in_only_while_the_clock_keeps_to_its_pulse() {
    for (thirds, basis) in [(3, Some(Basis::Player)), (2, None)] {
        let mut tracker = after_clicks(false);
        for frame in 11 * BEAT..40 * BEAT {
            let mut heard = opinion(frame * thirds / 3, 0.05);
            heard.tempo.fill(1.0 / TEMPI as f32);
            tracker.take(&heard, Some(CLOCK));
        }
        let line = tracker.bar_line(Seconds(20.0));
        assert_eq!(line.map(|line| line.basis), basis);
    }
}

#[test]
fn a_bar_of_pushed_sixteenths_does_not_take_the_beat_with_it() {
    let (mut tracker, pushed) = (Tracker::new(), 32 * BEAT..36 * BEAT);
    for frame in 0..40 * BEAT {
        let push = if pushed.contains(&frame) {
            BEAT / 4 + 1
        } else {
            0
        };
        tracker.take(
            &opinion(frame + push, 0.0),
            (frame > 8 * BEAT).then_some(CLOCK),
        );
        if frame >= pushed.start {
            let beats = tracker.aim().expect("a pulse").time.0 / (BEAT as f64 * FRAME);
            assert!(
                wrapped(beats, 1.0).abs() < 0.125,
                "{beats} in frame {frame}"
            );
        }
    }
}

/// The beat of the bar, from 0, that is counted on a song's first hit. The network hears no bars, and
/// turns from the offbeat to the beat after two seconds. The player may press One on a beat before that.
fn count_of_the_first_hit(one_at: Option<usize>) -> i32 {
    let (mut tracker, first) = (Tracker::new(), 2 * BEAT);
    for frame in 0..first + 9 * BEAT {
        let mut heard = opinion(frame, if frame < first + 4 * BEAT { 0.7 } else { 0.0 });
        heard.place = [0.25, 0.25, 0.25, 0.25, 0.0, 0.0, 0.0, 0.0, 0.0];
        heard.onset.strength = f32::from(frame == first);
        tracker.take(
            &if frame < first {
                Hearing::default()
            } else {
                heard
            },
            None,
        );
        if one_at.is_some_and(|beat| frame == first + beat * BEAT) {
            tracker.gesture(Gesture::One, frame as f64 * FRAME);
        }
    }
    let song = &tracker.followed.expect("a song").song;
    (song.quarters_at(first as f64 * FRAME).round() as i32).rem_euclid(4)
}

#[test]
fn the_first_hit_is_the_one_after_a_change_of_mind_unless_the_player_named_another() {
    assert_eq!(count_of_the_first_hit(None), 0);
    assert_eq!(count_of_the_first_hit(Some(3)), 1);
}

/// A running tracker that has heard a plain beat up to a frame.
fn following(until: usize) -> Tracker {
    let mut tracker = Tracker::new();
    for frame in 0..=until {
        tracker.take(&opinion(frame, 0.0), Some(CLOCK));
    }
    tracker
}

fn certainty_of_the_bar(tracker: &Tracker) -> f32 {
    let followed = tracker.followed.as_ref().expect("a song");
    followed.song.bars().certainty()
}

/// The belief in the count before and after a tap so many frames past a beat, in the ninth bar.
fn certainty_around_a_tap(late: usize) -> [f32; 2] {
    let tap = 33 * BEAT + late;
    let mut tracker = following(tap);
    let before = certainty_of_the_bar(&tracker);
    tracker.gesture(Gesture::Tap, tap as f64 * FRAME);
    [before, certainty_of_the_bar(&tracker)]
}

#[test]
fn a_tap_on_the_beat_or_its_offbeat_keeps_what_is_known_of_the_bar_but_another_does_not() {
    for late in [1, BEAT / 2] {
        let [before, after] = certainty_around_a_tap(late);
        assert!(before > 0.7 && after == before, "{before}, {after}");
    }
    let [_, after] = certainty_around_a_tap(BEAT / 4);
    assert!(after < 0.5, "{after}");
}

#[test]
fn a_tempo_range_that_changes_no_count_keeps_what_is_known_of_the_bar() {
    let mut tracker = following(33 * BEAT);
    let before = certainty_of_the_bar(&tracker);
    tracker.set(Settings {
        slowest: Bpm::clamped(100.0),
        ..Settings::default()
    });
    assert!(before > 0.7 && certainty_of_the_bar(&tracker) == before);
}

/// The tempo after a plain beat at 125 BPM, so many seconds of a vaguer one at 110, and two with this probability of a
/// pulse. The player may step in before those.
fn tempo_after_a_lull(seconds: f64, pulse: f32, step_in: impl Fn(&mut Tracker, f64)) -> f64 {
    const TURN: usize = 32 * BEAT;
    let (mut tracker, fades) = (following(TURN), TURN + (seconds / FRAME) as usize);
    for frame in TURN + 1..fades + 100 {
        let mut heard = opinion(TURN + (frame - TURN) * 110 / 125, 0.0);
        heard.tempo = [1.0 / TEMPI as f32; _];
        heard.pulse = if frame < fades { 0.8 } else { pulse };
        if frame == fades {
            step_in(&mut tracker, frame as f64 * FRAME);
        }
        tracker.take(&heard, Some(CLOCK));
    }
    tracker.aim().expect("a pulse").bpm.get()
}

#[track_caller]
fn assert_near(bpm: f64, expected: f64) {
    assert!((bpm - expected).abs() < 3.0, "{bpm} for {expected}");
}

#[test]
fn what_a_fading_pulse_did_to_the_tempo_is_taken_back_unless_it_went_on() {
    for pulse in [0.1, 0.5] {
        assert_near(tempo_after_a_lull(3.5, pulse, |_, _| {}), 125.0);
    }
    assert_near(tempo_after_a_lull(3.5, 0.8, |_, _| {}), 110.0);
    assert_near(tempo_after_a_lull(7.0, 0.1, |_, _| {}), 110.0);
}

#[test]
fn what_the_player_does_in_a_lull_is_not_taken_back() {
    let after = |step_in: fn(&mut Tracker, f64)| tempo_after_a_lull(3.5, 0.1, step_in);
    let halved = after(|tracker, now| tracker.gesture(Gesture::Halve, now));
    assert_near(halved, 55.0);
    let held = after(|tracker, _| {
        tracker.set(Settings {
            hold: true,
            ..Settings::default()
        });
    });
    assert_near(held, 110.0);
    let limited = after(|tracker, _| {
        tracker.set(Settings {
            fastest: Bpm::clamped(80.0),
            ..Settings::default()
        });
    });
    assert_near(limited, 55.0);
}
