//! The tempo map, through its public API.

mod bar_edits;
mod curves;
mod equations;
mod fitter;
mod grid_edits;
mod properties;
mod queries;
mod region_edits;
mod worked_examples;

use barline::map::{Edit, PlacedBeat, Region, Source, TempoMap};
use barline::time::{Bpm, Seconds, Signature};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

fn bpm(value: f64) -> Bpm {
    Bpm::new(value).unwrap()
}

fn signature(text: &str) -> Signature {
    text.parse().unwrap()
}

/// A map of analyser-made regions, each a start, a tempo and a signature.
fn grid(regions: &[(f64, f64, &str)], end: f64) -> TempoMap {
    let region = |&(start, tempo, text): &(f64, f64, &str)| {
        let mut region = Region::new(Seconds(start), bpm(tempo), signature(text));
        region.source = Source::Analyser;
        region
    };
    TempoMap::from_regions(regions.iter().map(region).collect(), Seconds(end)).unwrap()
}

/// 4/4 from zero.
fn steady(tempo: f64, end: f64) -> TempoMap {
    grid(&[(0.0, tempo, "4/4")], end)
}

/// Beats in 4/4 from a downbeat.
fn played(times: impl IntoIterator<Item = f64>) -> Vec<PlacedBeat> {
    times
        .into_iter()
        .map(|time| PlacedBeat::new(Seconds(time), None))
        .collect()
}

#[track_caller]
fn edited(map: &TempoMap, edit: Edit) -> TempoMap {
    map.apply(&edit).unwrap()
}

fn times(map: &TempoMap) -> Vec<f64> {
    map.beats().map(|beat| beat.time.0).collect()
}

fn downbeats(map: &TempoMap) -> Vec<f64> {
    map.beats()
        .filter(|beat| beat.position == 1)
        .map(|beat| beat.time.0)
        .collect()
}

fn signatures(map: &TempoMap) -> String {
    map.bars()
        .map(|bar| bar.signature.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

fn sources(map: &TempoMap) -> Vec<Source> {
    map.regions().iter().map(|region| region.source).collect()
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64]) {
    let close = actual.len() == expected.len()
        && actual
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(close, "{actual:?} is not {expected:?}");
}
