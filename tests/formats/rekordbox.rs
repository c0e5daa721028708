//! rekordbox collections.

use barline::formats;

use crate::desk::{self, Desk, assert_says, xpath};
use crate::maps::{self, assert_beats, beats};

const COLLECTION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version="1.0.0"><COLLECTION Entries="3">
<TRACK TrackID="7" Name="Horn" TotalTime="5"/>
<TRACK TrackID="8" Name="Café" Artist="A &amp; B" TotalTime="4" Location="file://localhost/C:/M%C3%BCsik/one%20two.mp3">
  <TEMPO Inizio="0.250" Bpm="120.00" Metro="4/4" Battito="3"/>
  <TEMPO Inizio="1.260" Bpm="60.00" Metro="3/4" Battito="1"/>
  <POSITION_MARK Name="Drop" Type="0" Start="1.26" Num="-1"/>
</TRACK>
<TRACK TrackID="9" Name="Other" TotalTime="2"><TEMPO Inizio="0" Bpm="90" Metro="4/4" Battito="1"/></TRACK>
</COLLECTION><PLAYLISTS><NODE><TRACK Key="8"/></NODE></PLAYLISTS></DJ_PLAYLISTS>"#;

#[test]
fn the_chosen_track_gives_its_grid_and_cues_in_any_encoding() {
    let mut desk = Desk::new();
    let path = desk.put("a.xml", COLLECTION);
    assert_eq!(
        formats::read(&path, &desk.options).unwrap_err().tracks(),
        ["8: A & B - Café", "9: Other"]
    );
    let latin = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let utf16 = format!("\u{FEFF}{COLLECTION}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        COLLECTION.into(),
        utf16,
        latin(COLLECTION),
        latin(&COLLECTION.replace("UTF-8", "ISO-8859-1")),
    ] {
        for wanted in ["8", "café", "one two.mp3", "Müsik"] {
            desk.options.track = Some(wanted.into());
            let map = desk.read(desk.put("a.xml", &bytes)).map;
            assert_beats(
                &beats(&map),
                &[(0.25, 3), (0.75, 4), (1.26, 1), (2.26, 2), (3.26, 3)],
                1e-9,
                wanted,
            );
            assert_eq!(maps::marker_names(&map), ["Drop"]);
        }
    }
}

#[test]
fn a_wrong_entry_names_its_line() {
    let mut desk = Desk::new();
    desk.options.track = Some("8".into());
    for (right, wrong, cause) in [
        ("60.00", "0", "line 6: Bpm is \"0\""),
        ("3/4", "3/5", "line 6: Metro"),
        ("Battito=\"3\"", "Battito=\"5\"", "line 5: Battito"),
        ("1.260", "0.1", "line 6: this TEMPO begins before"),
        ("</DJ_PLAYLISTS>", "", "line 10: the file is cut short"),
        (
            "DJ_PLAYLISTS",
            "plist",
            "line 2: this is not a rekordbox collection",
        ),
    ] {
        assert_says(
            &desk.refusal(&desk.put("a.xml", COLLECTION.replace(right, wrong))),
            cause,
        );
    }
}

#[test]
fn a_steady_track_is_one_entry_that_points_to_its_recording() {
    let (mut desk, map) = (Desk::new(), maps::steady(0.0253, 128.0, 2, 64));
    desk.write("Füße & #1.wav", &map);
    desk.options.audio = Some(desk.path("Füße & #1.wav"));
    assert!(desk.write("a.xml", &map).is_empty());
    let ask = |expression| xpath(&desk.path("a.xml"), expression);
    assert_eq!(
        ask(
            "concat(count(//TEMPO), ' ', //@Inizio, ' ', //@Bpm, ' ', //@Battito, ' ', //TRACK/@Name)"
        ),
        "1 0.025 128.00 2 Füße & #1"
    );
    assert!(ask("string(//@Location)").ends_with("/F%C3%BC%C3%9Fe%20%26%20%231.wav"));
}

#[test]
fn real_exports_give_the_grids_that_they_list() {
    let Some(folder) = desk::shared("formats/rekordbox") else {
        return;
    };
    let mut desk = Desk::new();
    for path in desk::files(&folder, "xml") {
        desk.options.track = Some("Demo Track 1".into());
        assert_beats(
            &beats(&desk.read(&path).map),
            &beats(&maps::steady(0.025, 128.0, 1, 367)),
            1e-9,
            "first",
        );
        desk.options.track = Some("Demo Track 2".into());
        assert_beats(
            &beats(&desk.read(&path).map),
            &beats(&maps::steady(0.025, 120.0, 1, 256)),
            0.001_01,
            "second",
        );
    }
}
