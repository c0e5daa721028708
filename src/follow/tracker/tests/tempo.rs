//! A band that changes tempo, and a network that is slow to notice.

use super::*;
use crate::follow::clock::Aim;

/// The beats at 125 BPM after which the band changes pace.
const TURN: f64 = 32.0;

/// The band's count at a time, which is in beats at 125 BPM.
fn count_at(beats: f64, pace: f64) -> f64 {
    beats + (beats - TURN).max(0.0) * (pace - 1.0)
}

/// The aim at each frame of eight beats from the turn. The network notices the new pace so many beats late.
fn aims_after_a_turn(pace: f64, late: f64) -> Vec<Aim> {
    let mut tracker = Tracker::new();
    let aims = (0..(TURN as usize + 8) * BEAT).map(|frame| {
        let beats = frame as f64 / BEAT as f64;
        let heard = count_at(beats, if beats < TURN + late { 1.0 } else { pace });
        let mut heard = opinion((heard * BEAT as f64).round() as usize, 0.0);
        heard.tempo = [1.0 / TEMPI as f32; _];
        tracker.take(&heard, (frame > 8 * BEAT).then_some(CLOCK));
        tracker.aim()
    });
    aims.skip(TURN as usize * BEAT).flatten().collect()
}

/// Beats by which an aim is ahead of the band.
fn ahead(aim: &Aim, pace: f64) -> f64 {
    let count = count_at(aim.time.0 / (BEAT as f64 * FRAME), pace);
    wrapped(aim.position.0 - count, 4.0)
}

#[test]
fn a_new_tempo_that_is_noticed_half_a_beat_late_is_taken_up_at_once_and_counted_right() {
    for pace in [0.9, 1.1] {
        let ahead = ahead(aims_after_a_turn(pace, 5.0).last().expect("a pulse"), pace);
        assert!(ahead.abs() < 0.15, "{ahead} beats ahead at {pace}");
    }
}

#[test]
fn the_beats_before_a_new_tempo_do_not_draw_the_grid_back() {
    for pace in [0.86, 0.9, 1.1, 1.14] {
        for late in [1.5, 2.0, 2.4, 2.7, 3.5] {
            let aims = aims_after_a_turn(pace, late);
            for aim in &aims[((late + 1.5) * BEAT as f64) as usize..] {
                let ahead = ahead(aim, pace);
                assert!(ahead.abs() < 0.1, "{ahead} at {pace}, {late} beats late");
            }
        }
    }
}

#[test]
fn the_sound_of_the_song_leads_to_a_new_tempo_while_the_network_has_no_opinion() {
    let turn = TURN as usize * BEAT;
    for pace in [0.94, 1.06] {
        let mut tracker = Tracker::new();
        let band = |frame: f64| count_at(frame / BEAT as f64, pace);
        for frame in 0..turn + 6 * BEAT {
            let mut heard = opinion(frame, 0.0);
            if frame > turn {
                (heard.phase, heard.tempo) = ([1.0 / PHASES as f32; _], [1.0 / TEMPI as f32; _]);
                (heard.now[1], heard.past[1]) = (0.1, 0.1);
            }
            // A kick on the beat, and a hat between.
            let eighths = 2.0 * band(frame as f64);
            if wrapped(eighths, 1.0).abs() < 1.1 / BEAT as f64 {
                heard.accents[eighths.round() as usize % 2 * 7] += 2.0;
            }
            tracker.take(&heard, (frame > 8 * BEAT).then_some(CLOCK));
        }
        let late = wrapped(band(tracker.best.next / FRAME), 1.0);
        assert!(late.abs() < 0.05, "{late} beats late at {pace}");
    }
}
