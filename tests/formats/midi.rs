//! MIDI files, with mido as the second opinion.

use barline::map::TempoMap;
use serde::Deserialize;

use crate::desk::{self, Desk, assert_says};
use crate::maps::{self, MILLISECOND, assert_beats, beats};

#[derive(Deserialize)]
struct Mido {
    beats: Vec<(f64, u32)>,
    markers: Vec<(f64, String)>,
    notes: Vec<f64>,
    tempi: Vec<f64>,
    all_in_first_track: bool,
}

fn as_mido_reads<'a>(maps: impl IntoIterator<Item = &'a TempoMap>) -> Vec<Mido> {
    let desk = Desk::new();
    let write = |(index, map)| {
        desk.write(&format!("{index}.mid"), map);
        desk.path(&format!("{index}.mid"))
    };
    desk::python_peer(
        "midi.py",
        &maps.into_iter().enumerate().map(write).collect::<Vec<_>>(),
    )
}

fn from_first_downbeat(map: &TempoMap) -> Vec<(f64, u32)> {
    maps::counted_on(beats(map))
        .into_iter()
        .skip_while(|beat| beat.1 != 1)
        .collect()
}

#[track_caller]
fn assert_ends_with(found: &[(f64, u32)], expected: &[(f64, u32)], case: &str) {
    assert_beats(
        &found[found.len() - expected.len()..],
        expected,
        MILLISECOND,
        case,
    );
}

/// A file of 96 ticks a quarter.
fn file(kind: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [
        b"MThd\0\0\0\x06\0",
        &[kind, 0, tracks.len() as u8, 0, 96][..],
    ]
    .concat();
    for track in tracks {
        bytes.extend(
            [
                b"MTrk",
                &(track.len() as u32 + 4).to_be_bytes()[..],
                track,
                b"\0\xFF\x2F\0",
            ]
            .concat(),
        );
    }
    bytes
}

#[test]
fn mido_finds_every_beat_and_bar_after_a_lead_in_that_hosts_accept() {
    let timelines = maps::timelines();
    for ((song, map), mido) in timelines
        .iter()
        .zip(as_mido_reads(timelines.iter().map(|(_, map)| map)))
    {
        assert_ends_with(&mido.beats, &from_first_downbeat(map), song);
        for pickup in map.beats().take_while(|beat| beat.position != 1) {
            assert!(
                mido.beats
                    .iter()
                    .any(|beat| (beat.0 - pickup.time.0).abs() < MILLISECOND),
                "{song}"
            );
        }
        assert!(
            map.start().unwrap().0 == 0.0 || (29.99..=360.01).contains(&mido.tempi[0]),
            "{song}: {}",
            mido.tempi[0]
        );
        assert!(mido.all_in_first_track);
        assert!(
            mido.notes[0] == 0.0 && (mido.notes[1] - map.end().unwrap().0).abs() < MILLISECOND,
            "{song}"
        );
    }
}

#[test]
fn curves_become_fine_steps_and_markers_keep_their_times() {
    let map = maps::arranged();
    let mido = &as_mido_reads([&map])[0];
    assert_ends_with(&mido.beats, &beats(&map), "arranged");
    assert!(mido.tempi.len() > 14 * 20);
    assert_eq!(mido.markers.len(), 2);
    for (found, marker) in mido.markers.iter().zip(map.markers()) {
        assert!(
            found.1 == marker.name && (found.0 - marker.time.0).abs() < MILLISECOND,
            "{found:?}"
        );
    }
}

#[test]
fn rounding_to_microseconds_does_not_add_up_over_three_hours() {
    // A quarter of 451127.5 microseconds is the worst case: uncorrected it drifts by 12 ms.
    let map = maps::steady(0.0, 60e6 / 451_127.5, 1, 24_000);
    assert_beats(
        &as_mido_reads([&map])[0].beats,
        &beats(&map),
        MILLISECOND / 2.0,
        "steady",
    );
}

#[test]
fn only_a_first_beat_too_near_zero_moves_and_it_says_so() {
    let desk = Desk::new();
    for (start, moved) in [(0.01, 0.0), (0.03, 1.0 / 24.0)] {
        let map = maps::steady(start, 120.0, 1, 16);
        assert_says(&desk.write("a.mid", &map).concat(), "moved");
        let mut expected = beats(&map);
        expected[0].0 = moved;
        assert_beats(&beats(&desk.read("a.mid").map), &expected, 1e-5, "moved");
    }
}

#[test]
fn beats_before_zero_are_left_out_with_a_warning() {
    let (desk, map) = (Desk::new(), maps::steady(-0.7, 120.0, 1, 16));
    assert_says(&desk.write("a.mid", &map).concat(), "before 0 s");
    assert_beats(
        &beats(&desk.read("a.mid").map),
        &beats(&map)[2..],
        1e-5,
        "negative",
    );
}

#[test]
fn a_pause_longer_than_midi_can_hold_is_filled_with_bars() {
    let map = maps::placed((0..32).map(|n| {
        (
            0.5 * f64::from(n) + if n > 13 { 95.0 } else { 0.0 },
            n % 4 + 1,
        )
    }));
    assert_says(&Desk::new().write("a.mid", &map).concat(), "pause");
    let mido = &as_mido_reads([&map])[0];
    assert_beats(&mido.beats[..14], &beats(&map)[..14], MILLISECOND, "before");
    assert_ends_with(&mido.beats, &beats(&map)[14..], "after");
    assert!(mido.tempi.iter().all(|&bpm| bpm >= 20.0));
}

#[test]
fn tempo_counts_on_any_track_of_types_0_and_1() {
    // 3/4 at the unset 120 BPM, then 60 BPM from the third beat to the fifth.
    let (signature, tempo, note) = (
        b"\0\xFF\x58\x04\x03\x02\x18\x08",
        b"\x81\x40\xFF\x51\x03\x0F\x42\x40",
        b"\x82\x20\x80\x3C\0",
    );
    let desk = Desk::new();
    for bytes in [
        file(0, &[&[&signature[..], tempo, note].concat()]),
        file(1, &[signature, &[], &[&tempo[..], note].concat()]),
    ] {
        let import = desk.read(desk.put("A.MID", bytes));
        assert_beats(
            &beats(&import.map),
            &[(0.0, 1), (0.5, 2), (1.0, 3), (2.0, 1), (3.0, 2)],
            1e-9,
            "by hand",
        );
        assert!(import.warnings.is_empty());
    }
}

#[test]
fn a_file_without_a_usable_tempo_map_says_why() {
    let desk = Desk::new();
    let mut timecode = file(0, &[&[]]);
    timecode[12] = 0x80;
    for (bytes, cause) in [
        (file(2, &[&[]]), "type 2"),
        (timecode, "SMPTE"),
        (
            file(0, &[b"\0\xFF\x51\x03\0\0\0"]),
            "track 1, tick 0: 0 microseconds",
        ),
        (
            file(0, &[b"\x05\xFF\x58\x04\x04\x40\x18\x08"]),
            "tick 5: a signature's lower number",
        ),
        (b"0.5\t1\n".to_vec(), "not a Standard MIDI File"),
    ] {
        assert_says(&desk.refusal(&desk.put("a.mid", bytes)), cause);
    }
    desk.write("a.mid", &maps::arranged());
    let bytes = std::fs::read(desk.path("a.mid")).unwrap();
    assert_says(
        &desk
            .read(desk.put("a.mid", &bytes[..bytes.len() / 2]))
            .warnings
            .concat(),
        "cut short",
    );
}

#[test]
fn real_files_read_as_mido_reads_them() {
    let Some(folder) = desk::shared("formats/midi") else {
        return;
    };
    let (desk, paths) = (Desk::new(), desk::files(&folder, "mid"));
    for (path, mido) in paths
        .iter()
        .zip(desk::python_peer::<Mido>("midi.py", &paths))
    {
        let (map, case) = (desk.read(path).map, path.to_string_lossy());
        assert_beats(&beats(&map), &mido.beats, 1e-6, &case);
        assert_eq!(map.markers().len(), mido.markers.len());
        assert_beats(
            &beats(&desk.round_trip("again.mid", &map)),
            &mido.beats,
            MILLISECOND,
            &case,
        );
    }
}
