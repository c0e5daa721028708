//! A beat that was counted in or tapped, under drums that suggest another.

use barline::engine::{Gesture, Midi};
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{RATE, Stage, delayed, follow, gain};

/// One Start, and the count of the `played` beats from the second bar on.
#[track_caller]
fn assert_kept(take: &Recording, played: &[Beat]) {
    let log = Stage::new().finish(take);
    assert_eq!(log.times_of(Midi::Start).len(), 1);
    log.assert_on_the_bar(&played[4..]);
}

/// The quarter notes of a written groove.
fn quarters(take: &Recording) -> Vec<Beat> {
    let quarter = |beat: Beat| Beat {
        position: beat.position.div_ceil(2),
        ..beat
    };
    let on_beats = take.beats.iter().copied().step_by(2);
    on_beats.map(quarter).collect()
}

#[test]
fn a_count_in_outlasts_drums_that_come_a_sixteenth_early_even_as_they_speed_up() {
    for (from, to) in [(84.0, 84.0), (100.0, 100.0), (124.0, 124.0), (100.0, 110.0)] {
        let band = Band::ramp(from, to, 96).groove(Groove::Anticipated);
        let take = band.counted_in().render(RATE);
        assert_kept(&take, &take.beats);
    }
}

#[test]
fn two_bars_of_clicks_give_the_beat_too() {
    for bpm in [84.0, 100.0, 124.0] {
        let band = Band::steady(bpm, 96).groove(Groove::Anticipated);
        let take = band.bars(&[8.0, 4.0]).counted_in().render(RATE);
        assert_kept(&take, &take.beats[4..]);
    }
}

#[test]
fn a_count_in_outlasts_a_backbeat_on_the_offbeats() {
    for bpm in [92.0, 116.0, 140.0] {
        let band = Band::steady(bpm, 96).playing(".S.K.S.K").counted_in();
        let take = band.render(RATE);
        assert_kept(&take, &quarters(&take));
    }
}

#[test]
fn a_count_in_keeps_its_bar_line_under_a_fast_kick_on_two_and_four() {
    for bpm in [140.0, 152.0] {
        let band = Band::steady(bpm, 96).playing("..K...K.").counted_in();
        let take = band.render(RATE);
        assert_kept(&take, &quarters(&take));
    }
}

#[test]
fn a_count_in_keeps_its_octave_though_the_band_is_softer_than_the_clicks() {
    for bpm in [72.0, 84.0] {
        let band = Band::steady(bpm, 48).playing("KSKSKSKS").counted_in();
        let mut take = band.render(RATE);
        let played = quarters(&take);
        for sample in &mut take.samples[((played[4].seconds - 0.1) * RATE) as usize..] {
            *sample *= gain(-14.0);
        }
        assert_kept(&take, &played);
    }
}

#[test]
fn a_band_that_was_counted_in_is_still_followed_when_it_drops_an_eighth_or_changes_tempo() {
    for bpm in [92.0, 116.0, 140.0] {
        let bars = [vec![4.0; 8], vec![3.5, 4.0]].concat();
        let (played, log) = follow(&Band::steady(bpm, 96).bars(&bars).counted_in());
        log.assert_on_the_beat(&played[72..]);
        for step in [0.9, 1.1] {
            let (played, log) = follow(&Band::steady(bpm, 32).then(step * bpm, 32).counted_in());
            log.assert_on_the_beat(&played[40..]);
        }
    }
}

#[test]
fn taps_move_the_clock_by_a_sixteenth_and_back() {
    for bpm in [92.0, 116.0] {
        let band = Band::steady(bpm, 96).groove(Groove::Anticipated);
        let (take, mut stage) = (band.render(RATE), Stage::new());
        let drums = delayed(&take.beats, -15.0 / bpm);
        for tap in take.beats[20..24].iter().chain(&drums[60..64]) {
            stage.gesture_at(&take, tap.seconds, Gesture::Tap);
        }
        let log = stage.finish(&take);
        for stretch in [&drums[12..20], &take.beats[28..59], &drums[68..]] {
            log.assert_on_the_beat(stretch);
        }
    }
}

#[test]
fn tapping_along_does_not_undo_a_count_in() {
    let band = Band::steady(104.0, 64).groove(Groove::Anticipated);
    let take = band.counted_in().render(RATE);
    for taps in [1, 2, 4, 6] {
        let mut stage = Stage::new();
        for (tap, late) in take.beats[25..25 + taps]
            .iter()
            .zip([0.02, -0.01].repeat(3))
        {
            stage.gesture_at(&take, tap.seconds + late, Gesture::Tap);
        }
        stage.finish(&take).assert_on_the_bar(&take.beats[36..]);
    }
}
