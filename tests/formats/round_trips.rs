//! What is written comes back, and what cannot is named.

use barline::formats::Format;
use barline::map::{Accents, Region, TempoMap};
use barline::time::{Bpm, Seconds};

use crate::desk::{Desk, assert_says};
use crate::maps::{self, MILLISECOND, assert_beats, beats};

/// A file name in each format that is both read and written.
pub fn both_ways() -> impl Iterator<Item = String> {
    let formats = Format::ALL
        .iter()
        .filter(|format| format.reads() && format.writes());
    formats.map(|format| format!("map.{}", format.extensions()[0]))
}

#[test]
fn every_timeline_survives_every_format_within_a_millisecond() {
    let desk = Desk::new();
    for (song, map) in maps::timelines() {
        for name in both_ways() {
            let renumbered = desk.write(&name, &map).concat().contains("skip or repeat");
            let expected = if renumbered {
                maps::counted_on(beats(&map))
            } else {
                beats(&map)
            };
            assert_beats(
                &beats(&desk.read(&name).map),
                &expected,
                MILLISECOND,
                &format!("{song} as {name}"),
            );
        }
    }
}

#[test]
fn the_beats_of_curves_and_odd_signatures_survive_every_format() {
    let (desk, map) = (Desk::new(), maps::arranged());
    for name in both_ways() {
        assert_beats(
            &beats(&desk.round_trip(&name, &map)),
            &beats(&map),
            MILLISECOND,
            &name,
        );
    }
}

#[test]
fn what_does_not_come_back_is_named_in_a_warning() {
    let mut odd = Region::new(
        Seconds(0.0),
        Bpm::new(105.0).unwrap(),
        maps::signature("7/16"),
    );
    odd.accents = Accents::new([0, 4]);
    let map = maps::marked(
        TempoMap::from_regions(vec![odd], Seconds(4.0)).unwrap(),
        &[("Solo", 2.0)],
    );
    let desk = Desk::new();
    for name in both_ways() {
        let warnings = desk.write(&name, &map).concat();
        let back = desk.read(&name).map;
        let region = back.regions()[0];
        assert_eq!(
            warnings.contains("1 marker"),
            maps::marker_names(&back) != ["Solo"],
            "{name}: {warnings}"
        );
        assert_eq!(
            warnings.contains("7/16"),
            region.signature != odd.signature,
            "{name}: {warnings}"
        );
        assert_eq!(
            warnings.contains("templates"),
            region.accents != odd.accents,
            "{name}: {warnings}"
        );
        assert!(
            back.markers()
                .iter()
                .all(|marker| (marker.time.0 - 2.0).abs() < MILLISECOND),
            "{name}"
        );
    }
    assert_says(
        &desk.write("curve.csv", &maps::arranged()).concat(),
        "tempo curves",
    );
}

#[test]
fn a_plain_map_is_written_without_warnings() {
    let desk = Desk::new();
    for name in [
        "a.json",
        "a.beats",
        "a.csv",
        "a.txt",
        "a.mid",
        "a.dawproject",
        "a.wav",
        "a.svg",
    ] {
        assert_eq!(
            desk.write(name, &maps::steady(0.7, 117.0, 3, 40)),
            [""; 0],
            "{name}"
        );
    }
}

#[test]
fn times_alone_come_back_counted_in_the_given_signature() {
    let mut desk = Desk::new();
    desk.options.times_only = true;
    desk.options.signature = Some(maps::signature("3/4"));
    let expected: Vec<_> = (0..7)
        .map(|n| (1.0 + 0.5 * f64::from(n), n % 3 + 1))
        .collect();
    for name in ["a.beats", "a.csv", "a.txt"] {
        assert_beats(
            &beats(&desk.round_trip(name, &maps::steady(1.0, 120.0, 2, 7))),
            &expected,
            1e-9,
            name,
        );
    }
}

#[test]
fn a_last_beat_that_is_cut_short_comes_back() {
    let steady = maps::steady(1.0, 120.0, 1, 9);
    let map = TempoMap::from_regions(steady.regions().to_vec(), Seconds(5.001)).unwrap();
    let desk = Desk::new();
    for name in both_ways() {
        let back = beats(&desk.round_trip(&name, &map));
        assert_beats(&back, &beats(&map), MILLISECOND, &name);
    }
}
