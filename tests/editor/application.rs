//! `barline open`.

use std::fs;
use std::process::{Command, Stdio};

use barline::formats::{self, Options};

use crate::screen::{Owned, on_a_screen, until, window_at, xdotool};

/// With an empty configuration, ALSA has no device, whatever the machine has.
fn barline_open() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_barline"));
    command.arg("open").env("ALSA_CONFIG_PATH", "/dev/null");
    command
}

#[test]
fn a_map_is_edited_and_saved_without_an_audio_device() {
    on_a_screen(|| {
        let folder = tempfile::tempdir().unwrap();
        let (beats, path) = (
            folder.path().join("song.beats"),
            folder.path().join("song.json"),
        );
        fs::write(&beats, "0.5\t1\n1.0\t2\n1.5\t3\n2.0\t4\n2.5\t1\n").unwrap();
        let read = |path| formats::read(path, &Options::default()).unwrap().map;
        formats::write(&path, &read(&beats), &Options::default()).unwrap();

        let root = window_at(400, 200);
        let mut application = Owned(
            barline_open()
                .arg(&path)
                .stderr(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        until("the window is shown", || window_at(400, 200) != root);
        until("a marker has been added and saved", || {
            xdotool("mousemove 400 130 click 1 key m sleep 0.2 key ctrl+s");
            !read(&path).markers().is_empty()
        });
        until("it has quit", || {
            xdotool("key Escape sleep 0.1 key ctrl+s sleep 0.3 key ctrl+q");
            application.0.try_wait().unwrap().is_some()
        });
        assert!(application.0.wait().unwrap().success());
        let said = std::io::read_to_string(application.0.stderr.take().unwrap()).unwrap();
        assert!(said.contains("playing will be silent"), "{said}");
    });
}

#[test]
fn what_cannot_be_opened_is_refused_in_one_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song.flac");
    fs::write(&path, "not audio").unwrap();
    for (file, cause) in [
        (Some(&path), "song.flac"),
        (None, "the window cannot be opened"),
    ] {
        let output = barline_open()
            .args(file)
            .env_remove("DISPLAY")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{said}");
        assert!(said.lines().last().unwrap().contains(cause), "{said}");
    }
}
