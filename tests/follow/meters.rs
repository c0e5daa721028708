//! Uneven, compound and cut-time signatures, once they are set.

use barline::engine::{Gesture, Midi};
use barline::time::{Bpm, Signature};
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{Log, ON_TIME, RATE, Stage, delayed};

const METERS: [(u32, u32); 6] = [(5, 4), (6, 4), (7, 4), (5, 8), (7, 8), (11, 8)];

fn in_meter(band: Band, (numerator, denominator): (u32, u32)) -> (Signature, Recording) {
    let signature = Signature::new(numerator, denominator).unwrap();
    (signature, band.bars(&[signature.bar().0]).render(RATE))
}

fn follow(signature: Signature, take: &Recording) -> Log {
    Stage::with(|settings| settings.signature = Some(signature)).finish(take)
}

#[test]
fn a_band_that_is_first_heard_in_mid_bar_is_on_the_bar_from_the_sixth() {
    for meter in METERS {
        let (signature, whole) = in_meter(Band::steady(112.0, 84).with_players(), meter);
        let cut = whole.beats[2].seconds + 0.01;
        let take = Recording {
            samples: whole.samples[(cut * RATE) as usize..].to_vec(),
            beats: delayed(&whole.beats, -cut),
        };
        let log = follow(signature, &take);
        log.assert_on_the_bar(&take.beats[5 * meter.0 as usize..]);
        let last = log.beats.last().unwrap();
        assert!(
            last.signature == signature && (last.bpm - 112.0).abs() < 0.5,
            "{last:?}"
        );
    }
}

#[test]
fn a_bare_groove_keeps_the_bar_line_of_its_first_hit() {
    for meter in [(7, 4), (7, 8), (9, 4), (13, 8)] {
        let (signature, take) = in_meter(Band::steady(120.0, 126).groove(Groove::Plain), meter);
        follow(signature, &take).assert_on_the_bar(&take.beats[2 * meter.0 as usize..]);
    }
}

#[test]
fn a_pickup_gives_way_to_the_bands_bar_line() {
    let (signature, mut take) = in_meter(Band::steady(112.0, 140).with_players(), (7, 4));
    let pickup = take.beats[6].seconds;
    take.samples[..(pickup * RATE) as usize].fill(0.0);
    follow(signature, &take).assert_on_the_bar(&take.beats[10 * 7..]);
}

#[test]
fn a_signature_that_changes_near_a_bar_line_begins_there() {
    for (signature, bars) in [("3/4", 3), ("5/4", 3), ("7/8", 3), ("2/4", 1)] {
        let signature: Signature = signature.parse().unwrap();
        let lengths = [vec![4.0; 6], vec![signature.bar().0; bars], vec![4.0]].concat();
        let band = Band::steady(112.0, 64).groove(Groove::Plain).bars(&lengths);
        let take = band.render(RATE);
        let back = 24 + bars * signature.numerator() as usize;
        for late in [-0.3, 0.0, 0.1] {
            let mut stage = Stage::with(|settings| settings.signature = "4/4".parse().ok());
            for (beat, signature) in [(24, signature), (back, Signature::FOUR_FOUR)] {
                stage.play_until(&take, take.beats[beat].seconds + late);
                stage.controls.follow.signature = Some(signature);
            }
            let log = stage.finish(&take);
            log.assert_on_the_bar(&take.beats[20..]);
            assert_eq!(
                log.times_of(Midi::Stop).len(),
                0,
                "{signature}, {late} s late"
            );
        }
    }
}

#[test]
fn the_beat_is_found_in_three_bars_once_a_mistaken_seven_eight_is_put_right() {
    let take = Band::steady(112.0, 72).with_players().render(RATE);
    for beat in [33, 36, 40, 43] {
        let mut stage = Stage::with(|settings| settings.signature = "7/8".parse().ok());
        stage.play_until(&take, take.beats[beat].seconds);
        stage.controls.follow.signature = None;
        let log = stage.finish(&take);
        log.assert_on_the_beat(&take.beats[beat + 12..]);
    }
}

/// Half a minute of a written bar, at so many quarter notes a minute.
fn written(bar: &'static str, bpm: f64) -> Band {
    Band::steady(bpm, bpm as usize / 2).playing(bar)
}

/// Those of its last ten seconds.
fn last_beats(take: &Recording) -> &[Beat] {
    &take.beats[take.beats.partition_point(|beat| beat.seconds < 20.0)..]
}

#[test]
fn a_compound_meter_keeps_its_eighths_whether_the_drums_mark_one_two_or_three() {
    for (signature, bar, bpm) in [
        ("6/8", "K.KS..", 70.0),
        ("6/8", "K.S.S.", 84.0),
        ("6/8", "K..S..", 126.0),
        ("9/8", "K.S.K.S.S", 126.0),
        ("9/8", "K..S..S..", 126.0),
        ("12/8", "K..S..K.KS..", 100.0),
    ] {
        let take = written(bar, bpm).render(RATE);
        follow(signature.parse().unwrap(), &take).assert_on_the_bar(last_beats(&take));
    }
}

#[test]
fn eleven_eight_in_threes_is_followed_and_alike_after_a_reset() {
    let (signature, take) = (
        "11/8".parse().ok(),
        written("K..S..K..S.", 126.0).render(RATE),
    );
    let mut stage = Stage::with(|settings| settings.signature = signature);
    stage.play(&take.samples);
    stage.log.assert_on_the_bar(last_beats(&take));
    let (first, later) = (std::mem::take(&mut stage.log.beats), stage.now());
    stage.engine.reset();
    stage.play(&take.samples);
    assert_eq!(stage.log.beats.len(), first.len());
    for (again, first) in stage.log.beats.iter().zip(first) {
        assert!((again.seconds - later - first.seconds).abs() < 1e-4);
    }
}

#[test]
fn a_narrow_tempo_range_tells_a_quick_six_eight_in_twos_from_a_slow_one() {
    let take = written("K.S.S.", 140.0).render(RATE);
    let stage = Stage::with(|settings| {
        settings.signature = "6/8".parse().ok();
        [settings.slowest, settings.fastest] = [130.0, 150.0].map(|bpm| Bpm::new(bpm).unwrap());
    });
    stage.finish(&take).assert_on_the_bar(last_beats(&take));
}

#[test]
fn cut_time_is_counted_and_tapped_in_half_notes() {
    // A bar of 2/4 at 96 is one of 2/2 with 192 quarter notes a minute.
    let take = Band::steady(96.0, 48).bars(&[2.0]).render(RATE);
    let cut_time = || Stage::with(|settings| settings.signature = "2/2".parse().ok());
    let mut tapped = cut_time();
    for beat in &take.beats[..2] {
        tapped.gesture_at(&take, beat.seconds, Gesture::Tap);
    }
    let (heard, tapped) = (cut_time().finish(&take), tapped.finish(&take));
    heard.assert_on_the_bar(last_beats(&take));
    tapped.assert_on_the_bar(&take.beats[2..]);
    assert!((heard.beats.last().unwrap().bpm - 192.0).abs() < 0.5);
    assert!((tapped.times_of(Midi::Start)[0] - take.beats[2].seconds).abs() < ON_TIME);
}

#[test]
fn four_clicks_count_in_the_dotted_beats_of_twelve_eight() {
    for dotted in [60.0, 100.0, 140.0] {
        let mut take = Band::steady(dotted, 4).counted_in().render(RATE);
        let band = written("K..S..K.KS..", 1.5 * dotted).render(RATE);
        let bar = 240.0 / dotted;
        take.samples.truncate((bar * RATE) as usize);
        take.samples.extend(band.samples);
        let (log, beats) = (
            follow("12/8".parse().unwrap(), &take),
            delayed(&band.beats, bar),
        );
        assert!((log.times_of(Midi::Start)[0] - beats[0].seconds).abs() < ON_TIME);
        log.assert_on_the_bar(&beats);
    }
}

#[test]
fn a_cross_rhythm_that_fits_no_count_does_not_move_it_at_every_bar() {
    for bpm in [108.0, 126.0, 141.0] {
        let take = Band::steady(bpm, 180).playing("K..K..S..KS.").render(RATE);
        let moves = follow("6/4".parse().unwrap(), &take).times_of(Midi::Continue);
        assert!(moves.len() <= 2, "{moves:.1?} at {bpm}");
    }
}
