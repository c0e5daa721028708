//! `barline live` without JACK: its flags, and the system's input played from a file by ALSA.

use std::path::Path;
use std::process::Command;

use barline::formats;
use barline::time::Quarters;
use rig::band::Band;

use crate::RATE;
use crate::program::{Program, soon};

/// A machine with no JACK server, whose only sound card plays `audio` as fast as it is read.
fn live(folder: &Path, audio: &[f32]) -> Command {
    let bytes: Vec<u8> = audio
        .iter()
        .flat_map(|sample| [sample.to_le_bytes(); 2])
        .flatten()
        .collect();
    std::fs::write(folder.join("tape.raw"), bytes).unwrap();
    let card = r#"pcm.default {
        type asym
        capture.pcm { type file; slave.pcm { type null }; file "/dev/null"; infile "tape.raw" }
        playback.pcm { type null }
        hint { show on; description "Tape Deck" }
    }"#;
    std::fs::write(folder.join("alsa.conf"), card).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_barline"));
    command
        .arg("live")
        .current_dir(folder)
        .env("ALSA_CONFIG_PATH", folder.join("alsa.conf"));
    command
        .env(
            "JACK_DEFAULT_SERVER",
            format!("barline-test-{}-absent", std::process::id()),
        )
        .env_remove("DISPLAY");
    command
}

#[test]
fn the_systems_input_is_followed_and_a_service_managers_stop_saves_the_take() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = live(folder.path(), &Band::steady(112.0, 32).render(RATE).samples);
    command.args(
        "--headless --input tape --audio-out click --coast forever --save set.json".split(' '),
    );
    let mut live = Program::start(folder.path(), "live", &mut command);
    soon("the recording's end", || {
        live.said().contains("coasting  no signal").then_some(())
    });
    assert!(live.end_with(libc::SIGTERM).success(), "{}", live.said());

    let path = folder.path().join("set.json");
    let map = formats::read(&path, &formats::Options::default())
        .unwrap()
        .map;
    assert!((map.tempo_at(Quarters(8.0)).unwrap().get() - 112.0).abs() < 1.0);
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .contains("\"evidence\"")
    );
}

#[test]
fn the_list_names_the_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let output = live(folder.path(), &[]).arg("--list").output().unwrap();
    let list = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success()
            && ["No JACK server", "Tape Deck", "MIDI outputs"]
                .iter()
                .all(|part| list.contains(part)),
        "{list}"
    );
}

#[test]
fn what_cannot_be_done_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, code, cause) in [
        ("--backend jack", 1, "no JACK server is running"),
        ("--input tuba", 1, "no audio input is called \"tuba\""),
        ("--save set.docx", 2, "set.docx is not named as a map"),
        (
            "--save nowhere/set.mid",
            1,
            "nowhere/set.mid cannot be written",
        ),
        ("--osc 9000", 2, "--osc takes a host and a port"),
        ("--offset port=-300", 2, "from -250 to 250"),
        ("--offset drums=3", 2, "the routes are"),
        ("--pulses 3", 2, "1, 2, 4, 24 and 48"),
        ("--tempo 0", 2, "from 20 to 400"),
        (
            "--headless --tempo 100 --save set.json",
            2,
            "--save has nothing to write",
        ),
        ("--notes", 1, "--headless needs none"),
    ] {
        let output = live(folder.path(), &[])
            .args(flags.split(' '))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && said.contains(cause),
            "{flags}: {said}"
        );
    }
}
