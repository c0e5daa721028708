//! "This is the one": what holds the count that the player gave, and what may still move it.

use barline::engine::{Gesture, Midi};
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{Log, RATE, Stage};

/// What is sent when One is pressed so many beats into the fifth bar of four.
fn named(take: &Recording, late: usize) -> Log {
    let mut stage = Stage::new();
    stage.gesture_at(take, take.beats[16 + late].seconds + 0.04, Gesture::One);
    stage.finish(take)
}

/// Beats in 4/4, counted from so many into each bar.
fn recounted(beats: &[Beat], late: usize) -> Vec<Beat> {
    let recount = |beat: &Beat| Beat {
        position: (beat.position + 3 - late as u32) % 4 + 1,
        ..*beat
    };
    beats.iter().map(recount).collect()
}

/// Ten bars of four, one of so many beats, and more of four.
fn with_a_bar_of(beats: usize) -> Band {
    Band::steady(110.0, 96).bars(&[[4.0; 10].as_slice(), &[beats as f64, 4.0]].concat())
}

#[test]
fn one_moves_the_downbeat_for_good() {
    for groove in [Groove::Backbeat, Groove::Plain, Groove::BusierHats] {
        let band = Band::steady(110.0, 96).groove(groove).with_players();
        let take = band.render(RATE);
        for late in 1..4 {
            let log = named(&take, late);
            log.assert_on_the_bar(&recounted(&take.beats[20 + late..], late));
            assert_eq!(log.times_of(Midi::Continue).len(), 1, "{groove:?}");
        }
    }
}

#[test]
fn a_short_bar_after_one_is_absorbed_within_four_bars() {
    for short in [2, 3] {
        for band in [with_a_bar_of(short), with_a_bar_of(short).with_players()] {
            let take = band.render(RATE);
            for late in 0..4 {
                let log = named(&take, late);
                log.assert_on_the_bar(&recounted(&take.beats[24..40], late));
                log.assert_on_the_bar(&recounted(&take.beats[40 + short + 16..], late));
            }
        }
    }
}

#[test]
fn one_holds_when_the_drummer_turns_a_groove_round_and_the_chords_go_on() {
    let [mut take, drums, turned] = [
        with_a_bar_of(4).with_players(),
        with_a_bar_of(4),
        with_a_bar_of(3),
    ]
    .map(|band| band.render(RATE));
    for (index, sample) in take.samples.iter_mut().enumerate() {
        *sample += turned.samples[index] - drums.samples[index];
    }
    named(&take, 0).assert_on_the_bar(&take.beats[20..]);
}

#[test]
fn one_finds_any_eighth_of_a_compound_bar_whose_drums_are_in_twos() {
    for (signature, bar, bpm) in [("9/8", "K.S.K.S.S", 126.0), ("6/8", "K.S.S.", 84.0)] {
        let take = Band::steady(bpm, 60).playing(bar).render(RATE);
        for late in 0..2 * bar.len() {
            let (first, mut stage) = (
                5 * bar.len() + late,
                Stage::with(|settings| settings.signature = signature.parse().ok()),
            );
            stage.gesture_at(&take, take.beats[first].seconds - 0.02, Gesture::One);
            let log = stage.finish(&take);
            let next = log.beside(&take.beats[first + 2 * bar.len()..][..1])[0];
            assert_eq!(next.position, 1, "{signature}, {late} eighths late");
        }
    }
}
