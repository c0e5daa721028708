//! Maps to test with, and what it means for two to agree.

use barline::map::{Marker, Pin, PlacedBeat, Shape, Source, TempoMap, TempoPoint};
use barline::time::{Bpm, Quarters, Seconds, Signature};

use crate::desk::{self, Desk};

pub const MILLISECOND: f64 = 0.001;

pub fn placed(beats: impl IntoIterator<Item = (f64, u32)>) -> TempoMap {
    let beats: Vec<_> = beats
        .into_iter()
        .map(|(time, position)| PlacedBeat::new(Seconds(time), Some(position)))
        .collect();
    TempoMap::from_beats(&beats, Source::File).unwrap()
}

/// Beats of 4/4 at one tempo.
pub fn steady(start: f64, bpm: f64, first_position: u32, count: u32) -> TempoMap {
    placed((0..count).map(|n| {
        (
            start + f64::from(n) * 60.0 / bpm,
            (first_position - 1 + n) % 4 + 1,
        )
    }))
}

/// A band without a click: any start, perhaps a pickup, drift, steady stretches, odd bars, and
/// held beats.
pub fn performance(seed: u64) -> TempoMap {
    let mut dice = fastrand::Rng::with_seed(seed);
    let mut time = [0.0, 0.045, 0.1 + dice.f64(), 12.0 * dice.f64() + 0.05][dice.usize(..4)];
    let (mut beat, mut beats) = (0.25 + dice.f64(), Vec::new());
    let mut position = dice.u32(1..=4);
    for bar in 0..dice.usize(2..40) {
        let length = if bar > 0 && dice.u8(..8) == 0 {
            dice.u32(1..=7)
        } else {
            4
        };
        let drift = if dice.bool() { 0.0 } else { 0.06 };
        while position <= length {
            beats.push((time, position));
            beat *= 1.0 + drift * (dice.f64() - 0.5);
            time += if dice.u8(..100) == 0 {
                5.0 * beat
            } else {
                beat
            };
            position += 1;
        }
        position = 1;
    }
    beats.truncate(beats.len().saturating_sub(dice.usize(..3)).max(5));
    placed(beats)
}

pub fn signature(text: &str) -> Signature {
    text.parse().unwrap()
}

pub fn point(position: f64, bpm: f64, shape: Shape) -> TempoPoint {
    TempoPoint {
        position: Quarters(position),
        bpm: Bpm::new(bpm).unwrap(),
        shape,
    }
}

pub fn marked(map: TempoMap, markers: &[(&str, f64)]) -> TempoMap {
    map.with_markers(
        markers
            .iter()
            .map(|&(name, time)| Marker::new(name, Seconds(time), Pin::Beat))
            .collect(),
    )
    .unwrap()
}

/// What a DAW might hold: a ramp, a curve, a change between beats, 7/8 and 3/4, and two markers.
pub fn arranged() -> TempoMap {
    let points = [
        point(0.0, 100.0, Shape::Hold),
        point(4.0, 100.0, Shape::Linear),
        point(11.5, 140.0, Shape::Cubic),
        point(18.5, 90.0, Shape::Hold),
        point(20.25, 120.0, Shape::Hold),
    ];
    let signatures = [
        (Quarters(8.0), signature("7/8")),
        (Quarters(15.0), signature("3/4")),
    ];
    let map = TempoMap::from_points(
        Seconds(1.25),
        &points,
        &signatures,
        Quarters(27.0),
        Source::File,
    )
    .unwrap();
    marked(map, &[("Verse", 1.25), ("Füße", 4.0)])
}

/// Generated performances, and the annotated songs if they are there.
pub fn timelines() -> Vec<(String, TempoMap)> {
    let mut maps: Vec<_> = (0..40)
        .map(|seed| (format!("seed {seed}"), performance(seed)))
        .collect();
    for path in
        desk::shared("test/timelines").map_or(Vec::new(), |folder| desk::files(&folder, "beats"))
    {
        let map = Desk::new().read(&path).map;
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().map(|line| line.split_once('\t').unwrap());
        let annotated: Vec<_> = lines
            .map(|(time, position)| (time.parse().unwrap(), position.parse().unwrap()))
            .collect();
        assert_beats(&beats(&map), &annotated, 1e-6, &path.to_string_lossy());
        maps.push((path.display().to_string(), map));
    }
    maps
}

pub fn beats(map: &TempoMap) -> Vec<(f64, u32)> {
    map.beats()
        .map(|beat| (beat.time.0, beat.position))
        .collect()
}

/// The same beats, with any that skip or repeat a number counted on from the downbeat.
pub fn counted_on(mut beats: Vec<(f64, u32)>) -> Vec<(f64, u32)> {
    for index in 1..beats.len() {
        if beats[index].1 != 1 {
            beats[index].1 = beats[index - 1].1 + 1;
        }
    }
    beats
}

#[track_caller]
pub fn assert_beats(found: &[(f64, u32)], expected: &[(f64, u32)], tolerance: f64, case: &str) {
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found.0 - expected.0).abs() <= tolerance && found.1 == expected.1,
            "{case}: {found:?} should be {expected:?}"
        );
    }
    assert_eq!(found.len(), expected.len(), "{case}: the number of beats");
}

pub fn marker_names(map: &TempoMap) -> Vec<&str> {
    map.markers()
        .iter()
        .map(|marker| marker.name.as_str())
        .collect()
}
