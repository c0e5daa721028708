//! What the band plays: grooves that mislead, steady machines, and changes of tempo and bar.

use std::array::from_fn;

use barline::engine::{Midi, Response};
use barline::time::Signature;
use rig::band::{Band, Groove};

use crate::machine::programmed;
use crate::stage::{RATE, Stage, assert_followed, delayed, follow};

#[test]
fn loud_offbeat_hats_are_not_the_beat() {
    for bpm in [100.0, 124.0] {
        assert_followed(Band::steady(bpm, 64).groove(Groove::LoudOffbeats));
    }
}

#[test]
fn a_fast_backbeat_is_not_halved() {
    assert_followed(Band::steady(174.0, 96));
}

#[test]
fn a_slow_backbeat_is_not_doubled() {
    assert_followed(Band::steady(66.0, 48));
}

#[test]
fn a_slow_backbeat_is_not_doubled_under_sixteenths_of_the_snares_noise() {
    for bpm in [62.0, 66.0, 70.0] {
        let take = programmed(bpm, 48, |now| {
            now.backbeat() + 0.4 * now.noise * now.fade(0.25, 0.0067)
        });
        let log = Stage::new().finish(&take);
        log.assert_on_the_beat(&take.beats[12..]);
    }
}

#[test]
fn a_slow_groove_that_is_doubled_at_first_is_still_counted_from_its_first_hit() {
    for bpm in [62.0, 63.0, 64.0, 65.0] {
        let take = programmed(bpm, 24, |now| {
            now.backbeat() + 0.3 * now.noise * now.fade(0.5, 0.02)
        });
        Stage::new()
            .finish(&take)
            .assert_on_the_bar(&take.beats[12..]);
    }
}

#[test]
fn accents_every_three_eighths_are_not_the_beat() {
    assert_followed(Band::steady(126.0, 64).groove(Groove::AccentsInThrees));
}

#[test]
fn busier_hats_do_not_double_the_tempo() {
    assert_followed(Band::steady(84.0, 96).groove(Groove::BusierHats));
}

#[test]
fn a_drum_machine_is_matched_to_the_millisecond() {
    for bpm in [80.0, 97.3, 120.0, 143.7] {
        let (played, log) = follow(&Band::steady(bpm, 96));
        for beat in log.beside(&played[32..]) {
            assert!((beat.bpm - bpm).abs() < 0.05, "{} for {bpm}", beat.bpm);
        }
        let start = log.times_of(Midi::Start)[0];
        let errors =
            log.errors(&played[played.partition_point(|beat| beat.seconds < start - 0.1)..]);
        let bias = errors.iter().sum::<f64>() / errors.len() as f64;
        let close = errors.iter().filter(|error| error.abs() < 0.005).count();
        assert!(
            bias.abs() < 0.003 && close * 100 >= errors.len() * 95,
            "at {bpm}: {errors:.4?}"
        );
    }
}

#[test]
fn no_beat_has_a_wild_tempo_even_before_start() {
    for bpm in [72.0, 95.0, 128.0, 160.0] {
        for band in [Band::steady(bpm, 16), Band::steady(bpm, 16).with_players()] {
            let tempi: Vec<_> = follow(&band).1.beats.iter().map(|beat| beat.bpm).collect();
            assert!(tempi.len() >= 10, "{tempi:?}");
            assert!(
                tempi.iter().all(|sent| (sent / bpm - 1.0).abs() < 0.1),
                "{tempi:.1?} for {bpm}"
            );
        }
    }
}

#[test]
fn a_tempo_step_of_a_tenth_is_followed_within_two_bars() {
    for (from, to) in [(110.0, 121.0), (120.0, 108.0), (90.0, 99.0), (150.0, 135.0)] {
        let band = Band::steady(from, 32).then(to, 32);
        for band in [band.clone(), band.with_players()] {
            let (played, log) = follow(&band);
            log.assert_on_the_bar(&played[40..]);
            assert_eq!(log.times_of(Midi::Stop).len(), 0, "from {from} to {to}");
        }
    }
}

#[test]
fn a_short_bar_is_absorbed_within_four_bars() {
    for short in [2, 3] {
        let band = Band::steady(120.0, 80 + short)
            .bars(&[[4.0; 8].as_slice(), &[short as f64, 4.0]].concat());
        for band in [band.clone(), band.with_players()] {
            let (played, log) = follow(&band);
            log.assert_on_the_beat(&played[8..]);
            log.assert_on_the_bar(&played[32 + short + 16..]);
            assert_eq!(
                log.times_of(Midi::Continue).len(),
                1,
                "receivers are moved once"
            );
        }
    }
}

#[test]
fn a_short_bar_is_absorbed_in_a_groove_that_suggests_the_other_half_of_the_bar() {
    for (bpm, short) in [(96.0, 2), (110.0, 3), (131.0, 2), (150.0, 3)] {
        let bars = [[4.0; 8].as_slice(), &[short as f64, 4.0]].concat();
        let (played, log) = follow(&Band::steady(bpm, 96).groove(Groove::Pushed).bars(&bars));
        log.assert_on_the_bar(&played[32 + short + 16..]);
    }
}

#[test]
fn a_short_bar_is_absorbed_under_a_signature_that_is_set() {
    for beats in [3, 4, 5] {
        let bars = [vec![beats as f64; 8], vec![2.0, beats as f64]].concat();
        let band = Band::steady(120.0, 20 * beats).bars(&bars).with_players();
        let (take, signature) = (band.render(RATE), Signature::new(beats as _, 4).ok());
        let log = Stage::with(|settings| settings.signature = signature).finish(&take);
        log.assert_on_the_bar(&take.beats[12 * beats + 2..]);
    }
}

#[test]
fn a_groove_with_no_bar_line_of_its_own_is_counted_from_its_first_hit() {
    for bpm in [84.0, 100.0, 116.0, 132.0, 148.0] {
        let (played, log) = follow(&Band::steady(bpm, 128).groove(Groove::Plain));
        log.assert_on_the_bar(&played[12..]);
    }
}

#[test]
fn so_it_is_if_that_hit_is_the_very_first_sample() {
    for bpm in (104..=124).step_by(2) {
        let mut take = programmed(f64::from(bpm), 32, |now| {
            now.backbeat() + 0.2 * now.hiss * now.fade(0.5, 0.015)
        });
        let first = take.beats[0].seconds;
        take.samples.drain(..(first * RATE) as usize);
        let log = Stage::new().finish(&take);
        log.assert_on_the_bar(&delayed(&take.beats[12..], -first));
    }
}

#[test]
fn a_machine_whose_half_bars_are_the_same_is_never_recounted() {
    for bpm in (100..=180).step_by(4) {
        let take = programmed(f64::from(bpm), 96, |now| {
            now.backbeat() + 0.3 * now.noise * now.fade(0.5, 0.015)
        });
        let stops = Stage::new().finish(&take).times_of(Midi::Stop);
        assert!(stops.is_empty(), "{stops:?} at {bpm} BPM");
    }
}

#[test]
fn a_drummer_whose_beats_are_all_alike_keeps_the_count_for_a_whole_song() {
    const BEATS: usize = 400;
    for bpm in [104, 122, 131, 140] {
        let mut random = fastrand::Rng::with_seed(bpm);
        let forces: [[f64; 2]; 4 * BEATS] = from_fn(|_| from_fn(|_| 0.8 + 0.4 * random.f64()));
        let take = programmed(bpm as f64, BEATS, |now| {
            let [[kick, _], [_, hat]] =
                [now.beats.floor(), now.beats].map(|at| forces[(4.0 * at) as usize % forces.len()]);
            0.5 * kick * now.ping(55.0) + 0.3 * hat * now.hiss * now.fade(0.25, 0.015)
        });
        Stage::new()
            .finish(&take)
            .assert_on_the_bar(&take.beats[16..]);
    }
}

#[test]
fn three_four_is_told_by_ear() {
    for bpm in [100.0, 140.0] {
        let (played, log) = follow(&Band::steady(bpm, 60).bars(&[3.0]).with_players());
        log.assert_on_the_bar(&played[24..]);
        assert_eq!(log.beats.last().unwrap().signature, Signature::THREE_FOUR);
    }
}

#[test]
fn a_waltz_on_drums_alone_starts_once_and_on_its_bar_line() {
    for bpm in [96.0, 108.0, 120.0, 132.0] {
        let (played, log) = follow(&Band::steady(bpm, 36).bars(&[3.0]).groove(Groove::Plain));
        let start = log.times_of(Midi::Start)[0];
        let first = played.partition_point(|beat| beat.seconds < start - 0.1);
        assert!(
            first <= 9 && played[first].position == 1,
            "{start} s at {bpm} BPM"
        );
        log.assert_on_the_bar(&played[first..]);
        assert!(log.times_of(Midi::Stop).is_empty(), "at {bpm} BPM");
    }
}

#[test]
fn a_change_of_meter_is_followed_within_sixteen_beats() {
    for (from, to) in [(4, 3), (3, 4)] {
        let bars = [vec![from as f64; 16], vec![to as f64]].concat();
        let (played, log) = follow(
            &Band::steady(120.0, 16 * from + 48)
                .bars(&bars)
                .with_players(),
        );
        log.assert_on_the_bar(&played[16 * from + 16..]);
    }
}

#[test]
fn response_bar_never_changes_tempo_inside_a_bar_and_beat_stays_closer() {
    let take = Band::ramp(100.0, 125.0, 80).render(RATE);
    let [bar, beat] = [Response::Bar, Response::Beat]
        .map(|response| Stage::with(|settings| settings.response = response).finish(&take));
    for bar in bar.beside(&take.beats[12..]).chunks(4) {
        assert!(bar.iter().all(|beat| beat.bpm == bar[0].bpm), "{bar:?}");
    }
    let [bar, beat] = [bar, beat].map(|log| {
        log.errors(&take.beats[12..])
            .iter()
            .map(|error| error.abs())
            .sum::<f64>()
    });
    assert!(beat < bar, "{beat} s in all against {bar} s");
}
