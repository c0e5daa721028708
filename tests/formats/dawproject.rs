//! DAWproject archives, with xmllint as the second opinion.

use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::Command;

use barline::map::{Shape, TempoMap};
use barline::time::Seconds;

use crate::desk::{self, Desk, assert_says, xpath};
use crate::maps::{self, assert_beats, beats};

pub fn pack(desk: &Desk, project: &[u8]) -> PathBuf {
    let mut zip = zip::ZipWriter::new(File::create(desk.path("made.dawproject")).unwrap());
    zip.start_file("project.xml", zip::write::SimpleFileOptions::default())
        .unwrap();
    zip.write_all(project).unwrap();
    zip.finish().unwrap();
    desk.path("made.dawproject")
}

/// Copies one file out of an archive on the desk.
pub fn unpack(desk: &Desk, archive: &str, name: &str) -> PathBuf {
    let mut bytes = Vec::new();
    let mut zip = zip::ZipArchive::new(File::open(desk.path(archive)).unwrap()).unwrap();
    zip.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
    desk.put(&name.replace('/', "-"), bytes)
}

/// A project at 120 BPM in 3/4 with a clip of twelve quarters, and more in its arrangement.
fn project(desk: &Desk, lanes: &str, more: &str) -> PathBuf {
    let xml = format!(
        r#"<Project version="1.0"><Transport><Tempo id="t" unit="bpm" value="120"/><TimeSignature numerator="3" denominator="4"/></Transport>
        <Arrangement><Lanes timeUnit="seconds"><Clips timeUnit="beats"><Clip time="4" duration="8"/></Clips>{lanes}</Lanes>
        {more}</Arrangement></Project>"#
    );
    pack(desk, xml.as_bytes())
}

fn times(map: &TempoMap) -> Vec<f64> {
    map.beats().map(|beat| beat.time.0).collect()
}

/// A project with a recording: the map's own click.
fn with_recording(map: &TempoMap, recording: &str) -> Desk {
    let mut desk = Desk::new();
    desk.write("click.wav", map);
    desk::output_of(
        Command::new("ffmpeg")
            .arg("-nostdin")
            .arg("-i")
            .args([desk.path("click.wav"), desk.path(recording)]),
    );
    desk.options.audio = Some(desk.path(recording));
    desk.write("a.dawproject", map);
    desk
}

#[test]
fn a_ramp_is_linear_in_the_unit_of_its_timeline() {
    let desk = Desk::new();
    let points = r#"<Target parameter="t"/><RealPoint time="0" value="60" interpolation="linear"/><RealPoint time="4" value="120"/><RealPoint time="100" value="30"/>"#;
    // Along the beats the tempo is 60 + 15 q, so beat q is at 4 ln(1 + q / 4).
    let in_beats = desk
        .read(project(
            &desk,
            "",
            &format!("<TempoAutomation>{points}</TempoAutomation>"),
        ))
        .map;
    for (q, time) in times(&in_beats).into_iter().take(5).enumerate() {
        assert!((time - 4.0 * (1.0 + q as f64 / 4.0).ln()).abs() < 1e-9);
    }
    // Along the seconds it is 60 + 15 t, so q = t + t² / 8. The second project inherits its unit.
    for (lanes, more) in [
        (
            String::new(),
            format!(r#"<TempoAutomation timeUnit="seconds">{points}</TempoAutomation>"#),
        ),
        (format!("<Points>{points}</Points>"), String::new()),
    ] {
        let times = times(&desk.read(project(&desk, &lanes, &more)).map);
        for (q, time) in times.iter().take(7).enumerate() {
            assert!((time + time * time / 8.0 - q as f64).abs() < 1e-9);
        }
        assert!(
            (times[8] - 5.0).abs() < 1e-9,
            "a point without interpolation holds"
        );
    }
}

#[test]
fn signatures_and_markers_are_read_in_beats_or_seconds() {
    let desk = Desk::new();
    let volume =
        r#"<Points><Target parameter="volume"/><RealPoint time="1" value="0.5"/></Points>"#;
    let more = r#"<Markers timeUnit="seconds"><Marker time="1.5" name="A &amp; B"/></Markers>
        <TimeSignatureAutomation><TimeSignaturePoint time="6" numerator="2" denominator="2"/></TimeSignatureAutomation>"#;
    let map = desk.read(project(&desk, volume, more)).map;
    let expected = [
        (0.0, 1),
        (0.5, 2),
        (1.0, 3),
        (1.5, 1),
        (2.0, 2),
        (2.5, 3),
        (3.0, 1),
        (4.0, 2),
        (5.0, 1),
    ];
    assert_beats(&beats(&map), &expected, 1e-9, "by hand");
    assert_eq!(
        (maps::marker_names(&map), map.markers()[0].time),
        (vec!["A & B"], Seconds(1.5))
    );
}

#[test]
fn a_wrong_project_names_the_line_and_the_cause() {
    let desk = Desk::new();
    let zero = r#"<TempoAutomation><RealPoint time="0" value="0"/></TempoAutomation>"#;
    assert_says(
        &desk.refusal(&project(&desk, "", zero)),
        "line 3: value is \"0\", which is not a tempo",
    );
    assert_says(&desk.refusal(&pack(&desk, b"<Project/>")), "no tempo");
    assert_says(
        &desk.refusal(&desk.put("a.dawproject", "<Project/>")),
        "not a DAWproject",
    );
}

#[test]
fn a_linear_ramp_stays_one_ramp() {
    let back = Desk::new().round_trip("a.dawproject", &maps::arranged());
    let ramps: Vec<_> = back
        .regions()
        .iter()
        .filter(|region| region.shape() == Shape::Linear)
        .collect();
    assert_eq!(
        (
            ramps[0].bpm.get(),
            ramps[ramps.len() - 1].end_bpm().get().round()
        ),
        (100.0, 140.0)
    );
}

#[test]
fn xmllint_finds_the_recording_on_the_grid() {
    let map = maps::steady(0.8, 100.0, 1, 16);
    for (recording, packed) in [
        ("Take 1.flac", "audio/Take 1.flac"),
        ("Take 1.mp3", "audio/Take 1.wav"),
    ] {
        let desk = with_recording(&map, recording);
        let project = unpack(&desk, "a.dawproject", "project.xml");
        assert_eq!(
            xpath(
                &project,
                "string(//Clip[@time=0]//Audio[@channels=1][@sampleRate=48000]/File/@path)"
            ),
            packed
        );
        // The lead-in is a bar of 4/4 at 300 BPM, and the music's first downbeat is bar two's.
        assert_eq!(
            xpath(&project, "string(//Warp[@contentTime=0.8]/@time)"),
            "4"
        );
        assert_eq!(
            xpath(
                &project,
                "concat(//RealPoint[@time=0]/@value, ' ', //RealPoint[@time=4]/@value)"
            ),
            "300 100"
        );
        let audio = unpack(&desk, "a.dawproject", packed);
        if packed.ends_with("flac") {
            assert!(std::fs::read(audio).unwrap() == std::fs::read(desk.path(recording)).unwrap());
        } else {
            let first = hound::WavReader::open(audio)
                .unwrap()
                .samples::<f32>()
                .position(|sample| sample.unwrap().abs() > 0.3);
            assert!(first.unwrap().abs_diff(38_400) < 24);
        }
        assert_beats(
            &beats(&desk.read("a.dawproject").map),
            &beats(&map),
            1e-6,
            recording,
        );
    }
}

#[test]
fn what_is_written_validates_against_the_schema() {
    let Some(folder) = desk::shared("formats/dawproject") else {
        return;
    };
    let bare = Desk::new();
    bare.write("a.dawproject", &maps::performance(3));
    for desk in [bare, with_recording(&maps::arranged(), "a.aiff")] {
        for (name, schema) in [
            ("project.xml", "Project.xsd"),
            ("metadata.xml", "MetaData.xsd"),
        ] {
            let document = unpack(&desk, "a.dawproject", name);
            desk::output_of(
                Command::new("xmllint")
                    .args(["--nonet", "--noout", "--schema"])
                    .args([folder.join(schema), document]),
            );
        }
    }
}

#[test]
fn a_real_export_is_twelve_bars_at_150() {
    let Some(path) = desk::shared("formats/dawproject/canon.dawproject") else {
        return;
    };
    assert_beats(
        &beats(&Desk::new().read(path).map),
        &beats(&maps::steady(0.0, 150.0, 1, 48)),
        1e-9,
        "canon",
    );
}
