//! `barline convert`.

use crate::program::{Folder, beats, loose_beats};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.put("Übung.beats", loose_beats());
    folder
}

#[test]
fn it_is_exact_and_quiet() {
    let folder = folder();
    let outcome = folder
        .run("convert Übung.beats -o a.json -o a.CSV")
        .succeeds();
    assert_eq!(outcome.out + &outcome.err, "");
    folder.run("convert a.json -o a.beats").succeeds();
    assert_eq!(folder.text("a.beats"), loose_beats());
    assert_eq!(
        folder.run("convert a.CSV -o -").succeeds().out,
        loose_beats()
    );
}

#[test]
fn fitting_makes_one_region_of_a_loose_steady_band() {
    let folder = folder();
    let fitted = beats(&folder.run("convert Übung.beats --fit -o -").succeeds().out);
    assert_eq!(fitted.len(), 64);
    assert!(
        fitted
            .array_windows()
            .all(|[a, b]| (b.0 - a.0 - 0.5).abs() < 2e-6)
    );
    assert!(
        fitted
            .iter()
            .zip(beats(&loose_beats()))
            .all(|(a, b)| (a.0 - b.0).abs() <= 0.025 && a.1 == b.1)
    );
    let summary = folder.run("convert Übung.beats --fit").succeeds().out;
    assert!(
        ["64 beats in 16 bars", "120.00 BPM", "4/4"]
            .iter()
            .all(|part| summary.contains(part)),
        "{summary}"
    );
}

#[test]
fn flags_name_formats_that_extensions_do_not() {
    let folder = folder();
    folder
        .run("convert Übung.beats -o blob --to mixxx --sample-rate 96000")
        .succeeds();
    assert_eq!(
        folder
            .run("convert blob --from MIXXX --sample-rate 96000 -o -")
            .succeeds()
            .out,
        loose_beats()
    );
}

#[test]
fn warnings_go_to_standard_error() {
    let folder = Folder::new();
    folder.put("a.txt", "0.5\n1.0\n");
    let outcome = folder.run("convert a.txt -o -").succeeds();
    assert_eq!(outcome.out, "0.500000\t1\n1.000000\t2\n");
    assert!(
        outcome
            .err
            .starts_with("barline: warning: a.txt: the file has no bars")
    );
}

#[test]
fn a_library_lists_its_tracks() {
    let folder = Folder::new();
    let track = |id| {
        format!(
            r#"<TRACK TrackID="{id}" Name="Song {id}" TotalTime="1"><TEMPO Inizio="0.{id}" Bpm="120"/></TRACK>"#
        )
    };
    folder.put(
        "a.xml",
        format!(
            "<DJ_PLAYLISTS><COLLECTION>{}{}</COLLECTION></DJ_PLAYLISTS>",
            track(1),
            track(2)
        ),
    );
    let outcome = folder.run("convert a.xml -o -");
    assert!(
        outcome.code == Some(1)
            && outcome.err.contains("  2: Song 2\n")
            && outcome.err.contains("--track")
    );
    assert_eq!(
        folder.run("convert a.xml --track 2 -o -").succeeds().out,
        "0.200000\t1\n0.700000\t2\n"
    );
    folder
        .run("convert a.xml --track 2 -o ./a.xml")
        .fails(2, "would lose all in it");
}

#[test]
fn each_mistake_gets_one_line() {
    let folder = folder();
    folder
        .run("convert missing.beats -o a.mid")
        .fails(1, "cannot read missing.beats");
    folder
        .run("convert Übung.beats -o a.doc")
        .fails(1, "extension is none of .json .beats");
    folder
        .run("convert Übung.beats -o nowhere/a.mid")
        .fails(1, "its folder does not exist");
    folder
        .run("convert song.flac -o a.mid")
        .fails(1, "barline analyze");
}
