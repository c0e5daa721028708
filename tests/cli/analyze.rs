//! `barline analyze`, and audio as people have it.

use std::process::Command;

use rig::band::{Band, Recording};

use crate::program::{Folder, HERTZ, beats, put_wav};

/// A folder with `Übung.wav`: a band that speeds up.
fn rehearsal() -> (Folder, Recording) {
    let (folder, recording) = (
        Folder::new(),
        Band::ramp(108.0, 116.0, 48).with_players().render(HERTZ),
    );
    put_wav(&folder, "Übung.wav", &recording.samples);
    (folder, recording)
}

#[test]
fn the_map_is_on_the_bands_beats_and_bars() {
    let (folder, recording) = rehearsal();
    let outcome = folder
        .run("analyze Übung.wav -o a.beats -o a.json -o a.dawproject")
        .succeeds();
    assert_eq!(outcome.out + &outcome.err, "");
    let found = beats(&folder.text("a.beats"));
    let is_found = |beat: &&rig::band::Beat| {
        found.iter().any(|&(time, position)| {
            (time - beat.seconds).abs() < 0.035 && position == beat.position
        })
    };
    assert!(
        recording.beats.iter().filter(is_found).count() >= 46 && found.len() <= 50,
        "{found:?}"
    );
    assert!(
        folder.path("a.dawproject").metadata().unwrap().len()
            > folder.path("Übung.wav").metadata().unwrap().len()
    );

    // The evidence is in the .json, and stays there when the map is converted.
    folder.run("convert a.json --fit -o b.json").succeeds();
    let evidence = |name| {
        serde_json::from_str::<serde_json::Value>(&folder.text(name)).unwrap()["take"]["evidence"]
            .clone()
    };
    assert!(evidence("a.json")[0].is_object() && evidence("a.json") == evidence("b.json"));
}

#[test]
fn without_an_output_it_prints_a_summary() {
    let summary = rehearsal().0.run("analyze Übung.wav").succeeds().out;
    assert!(
        summary.starts_with("Übung.wav\n")
            && summary.contains("tempo      11")
            && summary.contains("4/4"),
        "{summary}"
    );
}

#[test]
fn the_beats_of_an_mp3_are_within_2_ms_of_the_wavs() {
    let (folder, _) = rehearsal();
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg
        .args(["-nostdin", "-loglevel", "error", "-i"])
        .arg(folder.path("Übung.wav"));
    assert!(
        ffmpeg
            .args(["-b:a", "96k", "-metadata", "title=Übung"])
            .arg(folder.path("Übung.mp3"))
            .status()
            .unwrap()
            .success()
    );
    let [wav, mp3] = ["wav", "mp3"].map(|extension| {
        beats(
            &folder
                .run(&format!("analyze Übung.{extension} -o -"))
                .succeeds()
                .out,
        )
    });
    assert_eq!(wav.len(), mp3.len());
    assert!(
        wav.iter()
            .zip(&mp3)
            .all(|(wav, mp3)| (wav.0 - mp3.0).abs() <= 0.002 && wav.1 == mp3.1),
        "{wav:?}\n{mp3:?}"
    );
}

#[test]
fn one_bad_file_among_many_does_not_stop_the_others() {
    let (folder, _) = rehearsal();
    let whole = std::fs::read(folder.path("Übung.wav")).unwrap();
    folder.put("take.2.wav", &whole[..whole.len() / 2]);
    folder.put("empty.wav", "");
    let outcome = folder.run("analyze empty.wav Übung.wav take.2.wav -o maps --to beats");
    let lines: Vec<_> = outcome.err.lines().collect();
    assert!(
        outcome.code == Some(1) && lines.len() == 3,
        "{}",
        outcome.err
    );
    assert!(
        lines[0].contains("empty.wav: the file is empty")
            && lines[1].contains("cut short")
            && lines[2].contains("1 of 3")
    );
    assert!(
        beats(&folder.text("maps/Übung.beats")).len()
            > beats(&folder.text("maps/take.2.beats")).len()
    );
}

#[test]
fn each_mistake_gets_one_line_and_no_file() {
    let folder = Folder::new();
    put_wav(&folder, "silence.wav", &vec![0.0; 5 * HERTZ as usize]);
    folder
        .run("analyze silence.wav -o a.mid")
        .fails(1, "no beats were heard in silence.wav");
    folder
        .run("analyze missing.wav -o a.mid")
        .fails(1, "cannot read missing.wav");
    folder
        .run("analyze silence.wav -o silence.wav --no-audio")
        .fails(1, "the recording itself");
    folder
        .run("analyze silence.wav silence.flac -o a.mid")
        .fails(2, "must name a folder");
    folder
        .run("analyze silence.wav silence.flac -o .")
        .fails(2, "would both be");
    assert!(!folder.path("a.mid").exists());
}

#[test]
fn the_evidence_and_the_rate_reach_every_output_but_never_the_recording() {
    let folder = Folder::new();
    put_wav(
        &folder,
        "a.wav",
        &Band::steady(120.0, 24).render(HERTZ).samples,
    );
    folder
        .run("analyze a.wav --no-audio -o a.json -o click.wav")
        .succeeds();
    let click = hound::WavReader::open(folder.path("click.wav")).unwrap();
    assert_eq!(click.spec().sample_rate, HERTZ);
    let printed = folder.run("analyze a.wav --to json -o -").succeeds().out;
    assert_eq!(printed, folder.text("a.json"));
    folder
        .run("convert a.json --audio a.wav --to json -o a.wav")
        .fails(1, "would replace the recording");
}
