//! A band and its player's gestures, through a real engine into the map.

use rig::band::{Beat, Groove, Recording};

use super::*;
use crate::engine::{Block, Controls, Engine, Gesture, Transport};

const START: f64 = 600.013;

/// The take of a band that is played into an engine from the host's second `START`, with gestures at its own seconds.
fn played_in(played: &Recording, gestures: &[(f64, Gesture)]) -> Take {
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
            &Controls::default(),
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
