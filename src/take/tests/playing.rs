//! A band and its player's gestures, through a real engine into the map.

use rig::band::{Beat, Groove, Recording};

use super::*;
use crate::engine::{Block, Controls, Engine, Gesture, Transport};
use crate::time::{Bpm, Signature};

const START: f64 = 600.013;

/// The take of a band that is played into an engine from the host's second `START`, with gestures at its own seconds.
fn played_in(played: &Recording, gestures: &[(f64, Gesture)]) -> Take {
    played_under(played, gestures, |_| Controls::default())
}

/// The same with the controls of each second.
fn played_under(
    played: &Recording,
    gestures: &[(f64, Gesture)],
    controls: impl Fn(f64) -> Controls,
) -> Take {
    let (mut engine, take) = (Engine::new(SampleRate::clamped(RATE)), Take::new());
    take.connect(engine.feed());
    for (index, block) in played.samples.clone().chunks_mut(512).enumerate() {
        for &(seconds, gesture) in gestures {
            if (seconds * RATE) as usize / 512 == index {
                engine.gesture(gesture);
            }
        }
        let position = Seconds(START + (index * 512) as f64 / RATE);
        engine.process(
            Block::mono(block).at(Transport::playing(position)),
            &controls(position.0 - START),
            &mut (),
        );
    }
    take.flush();
    take
}

fn share_kept(beats: &[Beat], take: &Take) -> f64 {
    let song = Song {
        evidence: Vec::new(),
        beats: beats.to_vec(),
    };
    song.found_in(&take.map(), START)
}

#[test]
fn a_band_played_into_the_engine_is_kept_at_the_hosts_position() {
    let played = Band::ramp(112.0, 120.0, 48).with_players().render(RATE);
    let take = played_in(&played, &[]);
    assert!(share_kept(&played.beats, &take) > 0.95);
    assert!(take.map().regions().len() <= 6);
    assert_eq!(take.snapshot().unplaced_from, None);
}

#[test]
fn the_map_keeps_the_bar_line_that_the_player_named() {
    // Long enough for its first two minutes to be put away.
    let played = Band::steady(120.0, 320).with_players().render(RATE);
    for later in 1..4 {
        let take = played_in(&played, &[(played.beats[24 + later].seconds, Gesture::One)]);
        let named = |(index, beat): (u32, &Beat)| Beat {
            position: index % 4 + 1,
            ..*beat
        };
        let beats: Vec<_> = (0..).zip(&played.beats[28 + later..]).map(named).collect();
        assert!(share_kept(&beats, &take) > 0.95, "{later} beats later");
    }
}

#[test]
fn the_whole_map_moves_to_the_offbeat_with_half_beat_and_back_with_another() {
    let played = Band::steady(120.0, 96).with_players().render(RATE);
    for (presses, later) in [(1, 0.25), (2, 0.0)] {
        let gestures = [8.0, 12.0].map(|seconds| (seconds, Gesture::HalfBeat));
        let take = played_in(&played, &gestures[..presses]);
        assert_eq!(take.snapshot().doubts.is_empty(), later == 0.0);
        let map = take.map();
        for beat in &played.beats[1..94] {
            let time = Seconds(START + beat.seconds + later);
            let off = map.nearest_beat(time).unwrap().time - time;
            assert!(off.0.abs() < 0.005, "{off:?} at {beat:?} after {presses}");
        }
    }
}

#[test]
fn the_map_keeps_a_count_in_through_a_groove_that_sounds_half_a_bar_out() {
    for bpm in [92.0, 116.0, 140.0] {
        let band = Band::steady(bpm, 96).groove(Groove::Pushed).counted_in();
        let played = band.render(RATE);
        let kept = share_kept(&played.beats[4..], &played_in(&played, &[]));
        assert!(kept > 0.95, "{kept} at {bpm} BPM");
    }
}

/// Four taps that are so many beats apart, from beat 16.
fn taps(played: &Recording, apart: f64) -> Vec<(f64, Gesture)> {
    let [first, second] = [16, 17].map(|beat| played.beats[beat].seconds);
    Vec::from_iter((0..4).map(|tap| {
        (
            first + (second - first) * apart * f64::from(tap),
            Gesture::Tap,
        )
    }))
}

#[track_caller]
fn assert_tempi(take: &Take, expected: &[(f64, f64)]) {
    let map = take.map();
    for &(seconds, bpm) in expected {
        let region = &map.regions()[map.region_at(Seconds(START + seconds)).unwrap()];
        assert!(
            (region.bpm.get() / bpm - 1.0).abs() < 0.02,
            "{:?} at {seconds} s",
            region.bpm
        );
    }
}

#[test]
fn the_map_takes_the_octave_that_the_player_chose_from_the_top_of_the_song() {
    // Long enough for its first two minutes to be put away.
    let played = Band::steady(110.0, 260).with_players().render(RATE);
    let throughout = |bpm| [3.0, 60.0, 135.0].map(|seconds| (seconds, bpm));
    for (gestures, bpm) in [
        (vec![(10.0, Gesture::Double)], 220.0),
        (vec![(10.0, Gesture::Halve), (20.0, Gesture::Double)], 110.0),
        (taps(&played, 2.0), 55.0),
    ] {
        assert_tempi(&played_in(&played, &gestures), &throughout(bpm));
    }
    let narrowed = played_under(&played, &[], |seconds| {
        let mut controls = Controls::default();
        if seconds > 10.0 {
            controls.follow.fastest = Bpm::clamped(80.0);
        }
        controls
    });
    assert_tempi(&narrowed, &throughout(55.0));
}

#[test]
fn the_map_takes_the_players_side_of_a_cross_rhythm() {
    let played = Band::steady(120.0, 96).playing("K.S.K.S.K.S.").render(RATE);
    let take = played_in(&played, &taps(&played, 3.0));
    assert_tempi(&take, &[(12.0, 80.0), (40.0, 80.0)]);
}

#[test]
fn taps_on_a_new_tempo_leave_the_old_one_in_the_map() {
    let played = Band::steady(150.0, 32).then(100.0, 48).render(RATE);
    let taps = played.beats[33..37]
        .iter()
        .map(|beat| (beat.seconds, Gesture::Tap));
    assert_tempi(
        &played_in(&played, &Vec::from_iter(taps)),
        &[(6.0, 150.0), (30.0, 100.0)],
    );
}

/// The controls with a signature, which is by ear if the text is none.
fn set_to(signature: &str) -> Controls {
    let mut controls = Controls::default();
    controls.follow.signature = signature.parse().ok();
    controls
}

fn signatures(take: &Take) -> Vec<String> {
    let mut signatures = Vec::from_iter(
        take.map()
            .regions()
            .iter()
            .map(|region| region.signature.to_string()),
    );
    signatures.dedup();
    signatures
}

#[test]
fn the_map_keeps_each_signature_that_was_automated_through_a_song() {
    // The last begins just before the first two minutes are put away.
    for (usual, before, signature, count) in [
        ("4/4", 8, "2/4", 1),
        ("", 8, "7/8", 2),
        ("", 8, "7/8", 10),
        ("4/4", 8, "5/4", 8),
        ("", 57, "7/8", 4),
    ] {
        let quarters = signature.parse::<Signature>().unwrap().bar().0;
        let bars = [vec![4.0; before], vec![quarters; count], vec![4.0]].concat();
        let beats = bars.iter().sum::<f64>() as usize + 28;
        let played = Band::steady(120.0, beats).bars(&bars).render(RATE);
        let lines = played.beats.iter().filter(|beat| beat.position == 1);
        let changes = Vec::from_iter(lines.map(|beat| beat.seconds - 0.1));
        let section = changes[before]..changes[before + count];
        let take = played_under(&played, &[], |seconds| {
            set_to(if section.contains(&seconds) {
                signature
            } else {
                usual
            })
        });
        assert_eq!(signatures(&take), ["4/4", signature, "4/4"]);
        let kept = share_kept(&played.beats, &take);
        assert!(kept > 0.97, "{kept} with {count} bars of {signature}");
    }
}

#[test]
fn a_signature_that_is_set_for_the_next_song_leaves_the_last_one_alone() {
    let first = Band::steady(120.0, 48).with_players().render(RATE);
    let second = Band::steady(96.0, 56).playing("K.S.K.S").render(RATE);
    let mut played = Recording {
        samples: first.samples,
        beats: first.beats,
    };
    played.samples.resize(36 * RATE as usize, 0.0);
    played.samples.extend(&second.samples);
    let take = played_under(&played, &[], |seconds| {
        set_to(["", "5/4", "7/4", "7/8"][((seconds - 28.0) as usize).min(3)])
    });
    let passed = |signature: &String| ["5/4", "7/4"].contains(&&signature[..]);
    assert!(!signatures(&take).iter().any(passed));
    let later = |beat: &Beat| Beat {
        seconds: beat.seconds + 36.0,
        ..*beat
    };
    for beats in [played.beats, second.beats.iter().map(later).collect()] {
        assert!(share_kept(&beats, &take) > 0.95);
    }
}

#[test]
fn a_last_bar_by_ear_does_not_take_its_length_from_the_next_song() {
    let mut played = Band::steady(104.0, 48).with_players().render(RATE);
    let second = Band::steady(83.2, 56).playing("K.S.K.S").render(RATE);
    let end = played.beats[47].seconds + 0.5;
    played.samples.resize(((end + 8.0) * RATE) as usize, 0.0);
    played.samples.extend(&second.samples);
    let take = played_under(&played, &[], |seconds| {
        set_to(if seconds < end + 7.0 { "" } else { "7/8" })
    });
    assert_eq!(signatures(&take), ["4/4", "7/8"]);
}

#[test]
fn any_gestures_and_signatures_leave_a_map_of_the_whole_song() {
    use Gesture::*;
    let played = Band::ramp(100.0, 125.0, 250).with_players().render(RATE);
    for seed in 0..10 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut gestures = taps(&played, random.f64() * 2.0 + 0.4);
        for gesture in [Tap, Tap, One, Double, Halve, HalfBeat, HalfBeat, Restart] {
            gestures.push((random.f64() * 135.0, gesture));
        }
        let (hold, names) = (
            random.f64() * 15.0 + 0.1,
            ["", "4/4", "3/4", "7/8", "6/8", "2/2", "13/16"],
        );
        let set = Vec::from_iter((0..1400).map(|_| random.choice(names).unwrap()));
        let take = played_under(&played, &gestures, |seconds| {
            set_to(set[(seconds / hold) as usize])
        });
        assert_eq!(take.snapshot().notice, None, "seed {seed}");
        let length = take.map().end().unwrap() - take.map().start().unwrap();
        assert!(length > Seconds(125.0), "{length:?} with seed {seed}");
    }
}
