//! Opening, playing, saving, importing and exporting.

use std::fs;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use rig::band::Band;

use super::{HERTZ, Studio};
use crate::formats::Format;
use crate::map::Source;

impl Studio {
    fn transfer(&mut self, command: &str, name: &str) {
        self.choose("File", command);
        self.type_in("Path", &format!("\"{}\" ", self.path(name).display()));
        self.wait();
    }
}

/// The times at which sound follows a tenth of a second of silence.
fn clicks(samples: &[f32]) -> Vec<f64> {
    let mut quiet = HERTZ;
    let begins = |&(_, sample): &(usize, &f32)| {
        let before = std::mem::replace(&mut quiet, 0);
        quiet = if sample.abs() < 1e-4 { before + 1 } else { 0 };
        quiet == 0 && before > HERTZ / 10
    };
    samples
        .iter()
        .enumerate()
        .filter(begins)
        .map(|(index, _)| (index as f64 / f64::from(HERTZ) * 100.0).round() / 100.0)
        .collect()
}

#[test]
fn every_format_is_exported_and_those_that_are_read_come_back() {
    let mut studio = Studio::steady();
    let (steady, bars) = (studio.map(), studio.downbeats());
    for format in Format::ALL.iter().filter(|format| format.writes()) {
        let name = format!("map.{}", format.extensions()[0]);
        studio.replace((*steady).clone());
        studio.transfer("Export…", &name);
        studio.press(Key::Escape);
        assert!(studio.path(&name).is_file(), "{name}");
        if format.reads() {
            studio.choose("Edit", "Clear the take");
            studio.transfer("Import…", &name);
            studio.press(Key::Escape);
            assert_eq!(studio.downbeats()[..bars.len()], bars, "{name}");
        }
    }
}

#[test]
fn a_file_that_cannot_be_read_is_explained_and_the_map_stays() {
    let mut studio = Studio::steady();
    let before = studio.map();
    fs::write(studio.path("wrong.beats"), "0.5\t1\n1.0\t2\n0.7\t3\n").unwrap();
    studio.transfer("Import…", "wrong.beats");
    assert!(studio.shows("line 3"));
    assert_eq!(studio.map(), before);
}

#[test]
fn a_library_asks_which_track() {
    let mut studio = Studio::empty();
    let track = |id, name, bpm| {
        format!(
            r#"<TRACK TrackID="{id}" Name="{name}" TotalTime="20"><TEMPO Inizio="0" Bpm="{bpm}" Metro="4/4" Battito="1"/></TRACK>"#
        )
    };
    let xml = format!(
        "<DJ_PLAYLISTS><COLLECTION>{}{}</COLLECTION></DJ_PLAYLISTS>",
        track(1, "Slow", 80),
        track(2, "Quick", 150)
    );
    fs::write(studio.path("library.xml"), xml).unwrap();
    studio.transfer("Import…", "library.xml");
    studio.ui.get_by_label_contains("Quick").click();
    studio.settle();
    studio.wait();
    assert_eq!(
        (studio.tempo_at(1.0), studio.map().regions()[0].source),
        (150.0, Source::File)
    );
}

#[test]
fn a_file_is_replaced_only_after_a_warning() {
    let mut studio = Studio::steady();
    fs::write(studio.path("old.beats"), "precious").unwrap();
    studio.transfer("Export…", "old.beats");
    assert_eq!(
        fs::read_to_string(studio.path("old.beats")).unwrap(),
        "precious"
    );
    studio.click("Replace");
    studio.wait();
    assert!(
        fs::read_to_string(studio.path("old.beats"))
            .unwrap()
            .starts_with("0.000000\t1\n")
    );
}

#[test]
fn edits_are_never_discarded_unasked_and_come_back_with_their_recording() {
    let (mut studio, _) = Studio::with(&Band::steady(120.0, 16));
    assert!(studio.ui.state_mut().may_quit() && !studio.take.snapshot().can_undo);
    studio.type_in("Tempo", "99");
    assert!(!studio.ui.state_mut().may_quit());
    studio.settle();
    studio.click("Keep editing");
    studio.ui.key_press_modifiers(Modifiers::COMMAND, Key::O);
    studio.settle();
    assert!(studio.shows("Save the edits?"));
    studio.click("Save");
    studio.wait();
    assert!(studio.ui.state_mut().may_quit());

    let (edited, path) = (studio.map(), studio.path("song.wav"));
    assert!(studio.path("song.barline.json").is_file());
    assert_eq!(Studio::opening(studio.folder, Some(&path)).map(), edited);
}

#[test]
fn discarding_lets_the_application_quit() {
    let mut studio = Studio::steady();
    studio.choose("File", "Quit");
    studio.click("Discard");
    assert!(studio.ui.state_mut().may_quit());
}

#[test]
fn the_recording_plays_as_it_is_once_the_click_is_off() {
    let band = Band::steady(120.0, 8);
    let (mut studio, _) = Studio::with(&band);
    studio.click("Click");
    assert!(studio.play(0.2).iter().all(|&sample| sample == 0.0));
    studio.click("Play");
    let (heard, played) = (studio.play(2.0), band.render(HERTZ).samples);
    assert!(
        heard
            .iter()
            .zip(played)
            .all(|(heard, played)| (heard - played.clamp(-1.0, 1.0)).abs() < 1e-4)
    );
}

#[test]
fn the_click_is_on_the_edited_beats_and_loops_with_the_selection() {
    let mut studio = Studio::steady();
    studio.drag_in("Waveform", 0.5, 2.5, 2.7);
    studio.drag_in("Ruler", 0.5, 2.0, 3.5);
    studio.click("Loop");
    studio.click("Play");
    assert_eq!(
        clicks(&studio.play(3.2)),
        [0.0, 0.7, 1.0, 1.5, 2.2, 2.5, 3.0]
    );
}

#[test]
fn playing_stops_at_the_end_of_the_take() {
    let mut studio = Studio::steady();
    studio.put_cursor(15.0);
    studio.click("Play");
    assert_eq!(clicks(&studio.play(3.0)), [0.0, 0.5]);
    studio.settle();
    assert!(studio.shows("Play"));
}

#[test]
fn the_song_that_a_map_came_from_is_never_replaced() {
    let mut studio = Studio::steady();
    studio.transfer("Export…", "song.mid");
    let path = studio.path("song.mid");
    let song = fs::read(&path).unwrap();
    let mut studio = Studio::opening(studio.folder, Some(&path));
    studio.type_in("Tempo", "99");
    studio.transfer("Export…", "song.mid");
    studio.click("Replace");
    studio.wait();
    assert_eq!(fs::read(&path).unwrap(), song);
}

#[cfg(unix)]
#[test]
fn the_recording_is_never_replaced_through_a_link() {
    let (mut studio, _) = Studio::with(&Band::steady(120.0, 8));
    studio.transfer("Export…", "song.barline.json");
    let [map, song, link] =
        ["song.barline.json", "song.wav", "link.json"].map(|name| studio.path(name));
    std::os::unix::fs::symlink(&song, link).unwrap();
    let recording = fs::read(&song).unwrap();
    let mut studio = Studio::opening(studio.folder, Some(&map));
    studio.transfer("Export…", "link.json");
    studio.click("Replace");
    studio.wait();
    assert!(studio.shows("would replace the recording"));
    assert!(fs::read(&song).unwrap() == recording);
}
