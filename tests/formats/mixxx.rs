//! Mixxx's messages and library, with Python's protobuf as the second opinion.

use std::path::PathBuf;

use barline::formats;
use barline::map::{Accents, Region, TempoMap};
use barline::time::{Bpm, SampleRate, Seconds};
use rusqlite::{Connection, params};
use serde::Deserialize;

use crate::desk::{self, Desk, assert_says};
use crate::maps::{self, assert_beats, beats};

#[derive(Deserialize)]
struct Protobuf {
    original: Vec<i32>,
    new: Vec<(f64, u8, u32, u32)>,
}

/// Frame, numerator or code, denominator, template.
type Bar = (f64, i32, i32, Vec<i32>);

fn desk_at(hertz: f64) -> Desk {
    let mut desk = Desk::new();
    desk.options.sample_rate = Some(SampleRate::new(hertz).unwrap());
    desk
}

/// BeatGrid-2.0 with its first beat on frame 100, and a field that Barline does not know.
fn grid(bpm: f64) -> Vec<u8> {
    [
        b"\x0A\x09\x09",
        &bpm.to_le_bytes()[..],
        b"\x12\x02\x08\x64\x78\x01",
    ]
    .concat()
}

/// A library of tracks: title, version, sample rate, duration and beats.
pub fn library(desk: &Desk, tracks: &[(&str, &str, f64, f64, Vec<u8>)]) -> PathBuf {
    let path = desk.path("mixxxdb.sqlite");
    let library = Connection::open(&path).unwrap();
    library
        .execute_batch(
            "CREATE TABLE track_locations (id INTEGER PRIMARY KEY, location TEXT);
             CREATE TABLE library (id INTEGER PRIMARY KEY, artist TEXT, title TEXT, location INTEGER, samplerate INTEGER,
                                   duration REAL, beats BLOB, beats_version TEXT, mixxx_deleted INTEGER);
             INSERT INTO library (id, title) VALUES (99, 'Not analysed');",
        )
        .unwrap();
    for ((title, version, rate, duration, blob), id) in tracks.iter().zip(1..) {
        library
            .execute(
                "INSERT INTO track_locations VALUES (?1 + 50, '/music/file' || ?1 || '.flac')",
                [id],
            )
            .unwrap();
        let row = params![id, title, rate, duration, blob, version];
        library
            .execute(
                "INSERT INTO library VALUES (?1, 'Band', ?2, ?1 + 50, ?3, ?4, ?5, ?6, 0)",
                row,
            )
            .unwrap();
    }
    path
}

#[test]
fn a_reader_of_the_original_message_gets_the_same_beats() {
    let (desk, mut timelines) = (desk_at(48_000.0), maps::timelines());
    timelines.push(("arranged".into(), maps::arranged()));
    let paths: Vec<_> = (0..timelines.len())
        .map(|index| desk.path(&format!("{index}.mixxx")))
        .collect();
    for (path, (_, map)) in paths.iter().zip(&timelines) {
        formats::write(path, map, &desk.options).unwrap();
    }
    for ((song, map), read) in timelines
        .iter()
        .zip(desk::python_peer::<Protobuf>("mixxx.py", &paths))
    {
        assert_eq!(
            (read.original.len(), read.new.len()),
            (map.beats().count(), map.beats().count())
        );
        for ((beat, rounded), (exact, kind, numerator, denominator)) in
            map.beats().zip(read.original).zip(read.new)
        {
            assert!(
                (exact - beat.time.0 * 48_000.0).abs() < 1e-6
                    && f64::from(rounded) == exact.round(),
                "{song}"
            );
            assert_eq!(kind == 1, beat.position == 1, "{song}");
            let held = map.bar(beat.bar).unwrap().signature;
            assert!(
                kind == 0 || (numerator, denominator) == (held.numerator(), held.denominator()),
                "{song}"
            );
        }
    }
}

#[test]
fn a_repeated_bar_is_the_bar_then_repeat_then_end() {
    // Seven sixteenths with a beat on the fifth, 80000 frames a bar, five times.
    let mut region = Region::new(
        Seconds(0.0),
        Bpm::new(52.5).unwrap(),
        maps::signature("7/16"),
    );
    region.accents = Accents::new([0, 4]);
    let (desk, map) = (
        desk_at(40_000.0),
        TempoMap::from_regions(vec![region], Seconds(10.0)).unwrap(),
    );
    assert_eq!(desk.round_trip("a.mixxxbars", &map), map);
    let read: Vec<Vec<Bar>> = desk::python_peer("mixxx.py", &[desk.path("a.mixxxbars")]);
    assert_eq!(
        read[0],
        [
            (0.0, 7, 16, vec![4]),
            (80_000.0, -2, 4, vec![]),
            (400_000.0, -1, 4, vec![])
        ]
    );
}

#[test]
fn both_grid_versions_give_their_tempo_from_their_first_beat() {
    let mut desk = desk_at(10_000.0);
    desk.options.length = Some(Seconds(4.0));
    let hex: String = grid(120.0)
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect();
    for blob in [
        grid(120.0),
        [120_f64.to_le_bytes(), 100_f64.to_le_bytes()].concat(),
        format!("\u{FEFF}{}\r\n{}\r\n", &hex[..8], &hex[8..])
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        hex.into_bytes(),
    ] {
        let import = desk.read(desk.put("a.mixxx", blob));
        assert_beats(
            &beats(&import.map),
            &beats(&maps::steady(0.01, 120.0, 1, 8)),
            1e-9,
            "grid",
        );
        assert_says(&import.warnings.concat(), "no bars");
    }
    assert_says(
        &Desk::new().read(desk.path("a.mixxx")).warnings.concat(),
        "44100 Hz was assumed",
    );
    assert_says(
        &desk.refusal(&desk.put("a.mixxx", "no grid at all")),
        "not a Mixxx",
    );
}

#[test]
fn old_beats_come_in_one_by_one_even_before_zero() {
    let minus_ten = b"\x0A\x0B\x08\xF6\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x01";
    let blob = [
        &minus_ten[..],
        b"\x0A\x02\x08\x28",
        b"\x0A\x04\x08\x3C\x10\x00",
        b"\x0A\x02\x08\x5F",
    ]
    .concat();
    let desk = desk_at(100.0);
    assert_beats(
        &beats(&desk.read(desk.put("a.mixxx", blob)).map),
        &[(-0.1, 1), (0.4, 2), (0.95, 3)],
        1e-9,
        "one is disabled",
    );
}

#[test]
fn a_track_is_chosen_by_name_and_the_library_is_left_alone() {
    let mut desk = Desk::new();
    let hostile = "x'; DROP TABLE library; --";
    let track = |title, bpm| (title, "BeatGrid-2.0", 44_100.0, 30.0, grid(bpm));
    let path = library(
        &desk,
        &[
            track("Intro", 90.0),
            track("Intro (live)", 100.0),
            track(hostile, 110.0),
        ],
    );
    let before = std::fs::read(&path).unwrap();
    let offered = formats::read(&path, &desk.options)
        .unwrap_err()
        .tracks()
        .to_vec();
    assert_eq!(offered[..2], ["1: Band - Intro", "2: Band - Intro (live)"]);
    for (wanted, bpm) in [
        ("intro", 90.0),
        ("LIVE", 100.0),
        ("2", 100.0),
        ("file1.flac", 90.0),
        (hostile, 110.0),
        (&offered[2], 110.0),
    ] {
        desk.options.track = Some(wanted.into());
        let map = desk.read(&path).map;
        assert_eq!(
            (map.regions()[0].bpm.get(), map.end()),
            (bpm, Some(Seconds(30.0))),
            "{wanted}"
        );
    }
    for (wanted, cause) in [
        ("%", "no track"),
        ("' OR 1=1 --", "no track"),
        ("Band", "3 tracks match"),
    ] {
        desk.options.track = Some(wanted.into());
        assert_says(&desk.refusal(&path), cause);
    }
    assert_says(
        &formats::write(&path, &maps::arranged(), &desk.options)
            .unwrap_err()
            .to_string(),
        "never changes",
    );
    assert!(std::fs::read(&path).unwrap() == before);
}

#[test]
fn a_database_that_is_not_a_library_is_refused_without_running_its_views() {
    let desk = Desk::new();
    let endless = "CREATE VIEW library AS WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n) SELECT id, NULL AS beats FROM n";
    Connection::open(desk.path("a.sqlite"))
        .unwrap()
        .execute_batch(endless)
        .unwrap();
    assert_says(&desk.refusal(&desk.path("a.sqlite")), "not a Mixxx library");
    assert_says(
        &desk.refusal(&desk.put("b.sqlite", "text ".repeat(100))),
        "not a Mixxx library",
    );
}

#[test]
fn real_blobs_have_the_tempo_that_mixxx_shows() {
    let Some(path) = desk::shared("formats/mixxx/blobs.tsv") else {
        return;
    };
    for line in std::fs::read_to_string(path).unwrap().lines().skip(1) {
        let [version, rate, bpm, duration, hex] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let [rate, shown, duration] =
            [rate, bpm, duration].map(|number| number.parse::<f64>().unwrap());
        let blob = (0..hex.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap())
            .collect();
        let desk = Desk::new();
        let map = desk
            .read(library(&desk, &[("Real", version, rate, duration, blob)]))
            .map;
        let mut tempi: Vec<_> = map
            .beats()
            .map(|beat| map.tempo_at(beat.quarters).unwrap().get())
            .collect();
        tempi.sort_by(f64::total_cmp);
        let tolerance = if version == "BeatMap-1.0" {
            0.02 * shown
        } else {
            0.0
        };
        assert!(
            (tempi[tempi.len() / 2] - shown).abs() <= tolerance,
            "{version} at {shown}: {}",
            tempi[tempi.len() / 2]
        );
    }
}
