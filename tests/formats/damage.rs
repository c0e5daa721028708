//! Seeded damage to valid files. Whatever the bytes, a reader gives a sound map or an error, and a
//! map that was read can be written or refused. `BARLINE_FUZZ=N` runs N rounds instead of a few.

use std::panic::{AssertUnwindSafe, catch_unwind};

use barline::formats::{self, Format};

use crate::dawproject::{pack, unpack};
use crate::desk::Desk;
use crate::{maps, mixxx, round_trips};

const PIECES: [&[u8]; 24] = [
    b"0",
    b"-",
    b"-1",
    b"1e308",
    b"1e-300",
    b"NaN",
    b"4294967295",
    b"99999",
    b"0.00001",
    b".",
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b"\"",
    b":",
    b"<",
    b"&",
    "é\u{A0}".as_bytes(),
    b"\0",
    b"\xFF\xFF\xFF\x7F",
    b"\xF0\x7F",
    b"\x80",
];

fn damage(bytes: &mut Vec<u8>, dice: &mut fastrand::Rng) {
    for _ in 0..dice.usize(1..4) {
        let from = dice.usize(..=bytes.len());
        let to = bytes.len().min(from + dice.usize(..12));
        let piece = PIECES[dice.usize(..PIECES.len())].to_vec();
        let (range, with) = match dice.u8(..12) {
            0 => (from..bytes.len(), Vec::new()),
            1 => (from..to, Vec::new()),
            2 => (from..from, bytes[dice.usize(..=from)..from].to_vec()),
            3 | 4 => (from..from, piece),
            5 | 6 => (from..bytes.len().min(from + piece.len()), piece),
            7 | 8 => (from..bytes.len().min(from + 1), vec![dice.u8(..)]),
            _ => {
                // A whole number gives way, which leaves the rest of a text readable.
                let in_number = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
                let from = from
                    + bytes[from..]
                        .iter()
                        .take_while(|byte| !in_number(byte))
                        .count();
                (
                    from..from
                        + bytes[from..]
                            .iter()
                            .take_while(|byte| in_number(byte))
                            .count(),
                    PIECES[dice.usize(..9)].to_vec(),
                )
            }
        };
        bytes.splice(range, with);
    }
}

#[test]
fn no_damage_makes_a_reader_or_a_writer_panic() {
    let desk = Desk::new();
    let names: Vec<String> = round_trips::both_ways().collect();
    let mut originals = Vec::new();
    for map in [
        maps::arranged(),
        maps::marked(maps::steady(0.1, 133.0, 3, 11), &[("Solo", 2.0)]),
    ] {
        for name in &names {
            desk.write(name, &map);
            originals.push((name.as_str(), std::fs::read(desk.path(name)).unwrap()));
        }
        originals.push((
            "project",
            std::fs::read(unpack(&desk, "map.dawproject", "project.xml")).unwrap(),
        ));
    }
    let blob = std::fs::read(desk.path("map.mixxx")).unwrap();
    originals.push((
        "map.sqlite",
        std::fs::read(mixxx::library(
            &desk,
            &[("A", "BeatMap-1.0", 44_100.0, 9.0, blob)],
        ))
        .unwrap(),
    ));
    let outputs: Vec<_> = Format::ALL
        .iter()
        .filter(|format| format.writes() && **format != Format::Click)
        .collect();

    let rounds: u64 = std::env::var("BARLINE_FUZZ").map_or(2_000, |rounds| rounds.parse().unwrap());
    let (mut read, mut failed) = (0, Vec::new());
    for seed in 0..rounds {
        let mut dice = fastrand::Rng::with_seed(seed);
        let (name, mut bytes) = originals[dice.usize(..originals.len())].clone();
        damage(&mut bytes, &mut dice);
        let path = if name == "project" {
            pack(&desk, &bytes)
        } else {
            desk.put(name, &bytes)
        };
        let output = desk.path(&format!(
            "out.{}",
            outputs[dice.usize(..outputs.len())].extensions()[0]
        ));
        let round = catch_unwind(AssertUnwindSafe(|| {
            let Ok(import) = formats::read(&path, &desk.options) else {
                return;
            };
            read += 1;
            let beats: Vec<_> = import
                .map
                .beats()
                .take(5_000)
                .map(|beat| beat.time.0)
                .collect();
            assert!(beats.array_windows().all(|[a, b]| a < b));
            if beats.len() < 5_000 {
                let _ = formats::write(&output, &import.map, &desk.options);
            }
        }));
        failed.extend(round.err().map(|_| (seed, name)));
    }
    assert_eq!(failed, []);
    assert!(
        (rounds / 10..rounds * 9 / 10).contains(&read),
        "{read} of {rounds} were read: the damage tests little"
    );
}
