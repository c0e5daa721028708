//! The examples of the canonical tempo equations and of openDAW's tempo events.

use barline::map::Scope;
use barline::time::{Frames, Pulses, Quarters, SampleRate};

use super::*;

#[test]
fn the_canonical_equations_give_position_length_and_phase() {
    let (map, rate) = (steady(90.0, 60.0), SampleRate::new(48_000.0).unwrap());
    assert_eq!(map.length(), Quarters(90.0));
    let position = map.quarters_at(rate.seconds(Frames(296_000.0))).unwrap();
    assert_close(&[position.0], &[296_000.0 / (48_000.0 * 60.0 / 90.0)]);
    let phase = map.phase_at(position).unwrap();
    // Position 9.25: the equations count bars and beats from 0, and musicians from 1.
    assert_eq!((phase.bar, phase.beat), (3, 2));
    assert_close(&[phase.in_beat, phase.in_bar], &[0.25, 1.25 / 4.0]);
}

#[test]
fn a_new_tempo_moves_every_beat_but_the_first() {
    let map = edited(
        &grid(&[(1.0, 120.0, "4/4")], 3.0),
        Edit::SetBpm {
            scope: Scope::From(Seconds::ZERO),
            bpm: bpm(100.0),
        },
    );
    assert_close(&times(&map), &[1.0, 1.6, 2.2, 2.8]);
}

#[test]
fn a_block_in_pulses_splits_at_the_next_tempo_change() {
    let map = grid(&[(0.0, 120.0, "4/4"), (2.0, 60.0, "3/4")], 8.0);
    let (from, to) = (Pulses(3_600).quarters(), Pulses(4_320).quarters());
    let change = map.next_tempo_change(from).unwrap();
    assert_eq!(change.pulses(), Pulses(4 * 960));
    assert_eq!(
        (map.tempo_at(from), map.tempo_at(change)),
        (Some(bpm(120.0)), Some(bpm(60.0)))
    );
    assert_eq!(map.seconds_between(from, to), Some(Seconds(0.125 + 0.5)));
    assert_eq!(
        map.quarters_between(Seconds(1.875), Seconds(2.5))
            .map(Quarters::pulses),
        Some(Pulses(720))
    );
    assert_eq!(map.next_tempo_change(change), None);
}
