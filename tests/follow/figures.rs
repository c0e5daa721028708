//! A song whose drums turn to a figure that crosses the beat.

use barline::engine::Midi;
use rig::band::{Band, Recording};

use crate::stage::{RATE, Stage, follow};

/// The beats in a song.
const BEATS: usize = 84;

/// From the `turn`th beat, the drums play a figure with so many notes to an eighth. The beat must outlast it.
#[track_caller]
fn assert_kept(mut take: Recording, turn: usize, (figure, notes): (&'static str, usize)) {
    let bpm = 60.0 / (take.beats[1].seconds - take.beats[0].seconds);
    let band = Band::steady(notes as f64 * bpm, notes * BEATS).playing(figure);
    let turn = ((take.beats[turn].seconds - 0.01) * RATE) as usize;
    take.samples.truncate(turn);
    take.samples.extend(&band.render(RATE).samples[turn..]);
    let log = Stage::new().finish(&take);
    log.assert_on_the_beat(&take.beats[12..]);
    assert_eq!(log.times_of(Midi::Start).len(), 1, "{figure} at {bpm}");
}

#[test]
fn a_backbeats_beat_outlasts_nine_bars_of_dotted_notes_or_of_three_three_two() {
    for figure in [("K..", 1), ("K..S..", 1), ("K..S..K..S..K.S.", 2)] {
        for bpm in [104.0, 126.0, 148.0] {
            assert_kept(Band::steady(bpm, BEATS).render(RATE), 48, figure);
        }
    }
}

#[test]
fn it_outlasts_six_bars_of_a_snare_on_the_offbeats() {
    for figure in [(".S", 1), ("K.SK.KS.", 2)] {
        for bpm in [104.0, 126.0, 148.0] {
            assert_kept(Band::steady(bpm, BEATS).render(RATE), 60, figure);
        }
    }
}

#[test]
fn after_a_count_in_it_outlasts_dotted_notes_that_go_on_far_longer_than_the_backbeat() {
    for bpm in [104.0, 126.0, 148.0] {
        let take = Band::steady(bpm, BEATS).counted_in().render(RATE);
        assert_kept(take, 12, ("K..S..", 1));
    }
}

#[test]
fn a_band_that_does_leap_by_such_a_ratio_is_still_followed() {
    for (from, to) in [(96.0, 144.0), (144.0, 96.0), (96.0, 128.0), (128.0, 96.0)] {
        let (played, log) = follow(&Band::steady(from, 48).then(to, 48));
        log.assert_on_the_beat(&played[80..]);
    }
}
