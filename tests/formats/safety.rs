//! Nothing is lost when a write fails, names stay text, and limits hold.

use std::fs::{self, File};

use barline::formats;
use barline::map::TempoMap;

use crate::dawproject::{pack, unpack};
use crate::desk::{Desk, assert_says, xpath};
use crate::maps;

const NAMES: [&str; 8] = [
    "<script>alert(1)</script>",
    "\"/><Marker name=\"x",
    "&amp; ]]> <!--",
    "=HYPERLINK(\"x\",\"y\")",
    "'+1",
    "a,b;\"c\"",
    "'; DROP TABLE library; --",
    "練習 🥁",
];

fn named(names: &[&str]) -> TempoMap {
    let markers: Vec<_> = names
        .iter()
        .zip(0..)
        .map(|(name, n)| (*name, 1.0 + 0.75 * f64::from(n)))
        .collect();
    maps::marked(maps::steady(0.5, 120.0, 1, 32), &markers)
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let desk = Desk::new();
    // Each of these is refused only once its writer is at work.
    let stretched = maps::placed((0..30).map(|n| (f64::from(n) * 20_000.0, n % 4 + 1)));
    for (name, map) in [
        ("a.mixxx", &stretched),
        ("a.wav", &stretched),
        ("a.mid", &stretched),
        ("a.csv", &TempoMap::default()),
    ] {
        let path = desk.put(name, "the old file");
        formats::write(&path, map, &desk.options).unwrap_err();
        assert_eq!(fs::read_to_string(&path).unwrap(), "the old file");
    }
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 4);
}

#[test]
fn a_click_track_never_replaces_its_recording() {
    let (mut desk, map) = (Desk::new(), maps::arranged());
    desk.options.audio = Some(desk.put("song.wav", "the only copy"));
    assert_says(
        &formats::write(&desk.path("./song.wav"), &map, &desk.options)
            .unwrap_err()
            .to_string(),
        "the recording itself",
    );
}

#[cfg(unix)]
#[test]
fn writing_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::new();
    let real = desk.put("real.beats", "old");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, desk.path("link.beats")).unwrap();
    desk.write("link.beats", &maps::steady(0.5, 120.0, 4, 2));
    assert_eq!(
        fs::read_to_string(&real).unwrap(),
        "0.500000\t4\n1.000000\t1\n"
    );
    assert_eq!(
        fs::metadata(&real).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn names_come_back_as_they_were() {
    let desk = Desk::new();
    for name in ["a.json", "a.csv", "a.txt", "a.mid", "a.dawproject", "a.xml"] {
        assert_eq!(
            maps::marker_names(&desk.round_trip(name, &named(&NAMES))),
            NAMES,
            "{name}"
        );
    }
}

#[test]
fn xmllint_sees_names_as_text() {
    let desk = Desk::new();
    for name in ["a.svg", "a.xml", "a.dawproject"] {
        desk.write(name, &named(&NAMES));
    }
    let project = unpack(&desk, "a.dawproject", "project.xml");
    for (name, n) in NAMES.iter().zip(1..) {
        assert_eq!(
            xpath(
                &desk.path("a.svg"),
                &format!("string(//*[local-name()='text'][@class='marker'][{n}])")
            ),
            *name
        );
        assert_eq!(
            xpath(
                &desk.path("a.xml"),
                &format!("string(//POSITION_MARK[{n}]/@Name)")
            ),
            *name
        );
        assert_eq!(
            xpath(&project, &format!("string(//Marker[{n}]/@name)")),
            *name
        );
    }
}

#[test]
fn no_cell_of_a_table_is_a_formula() {
    let desk = Desk::new();
    desk.write("a.csv", &named(&["=1+1", "+1", "-1", "@SUM(A1)", "\t=1+1"]));
    let table = fs::read_to_string(desk.path("a.csv")).unwrap();
    assert_eq!(
        (table.matches(",\"'").count(), table.matches('"').count()),
        (5, 10),
        "{table}"
    );
}

#[test]
fn no_name_can_pass_for_a_beat() {
    let (desk, map) = (
        Desk::new(),
        named(&["one\n9.75\t9.75\t1", "2", "3.1", "", "\0", "\"4\""]),
    );
    for name in ["a.csv", "a.txt", "a.xml", "a.dawproject"] {
        assert_says(&desk.write(name, &map).concat(), "control characters");
        let back = desk.read(name).map;
        assert_eq!(
            (back.beats().count(), back.markers().len()),
            (32, 6),
            "{name}"
        );
    }
}

#[test]
fn a_file_past_a_limit_is_refused_by_name_of_the_limit() {
    let desk = Desk::new();
    for (name, limit) in [
        ("a.beats", "64 MB"),
        ("a.mid", "64 MB"),
        ("a.mixxx", "64 MB"),
        ("a.xml", "256 MB"),
        ("a.json", "256 MB"),
    ] {
        File::create(desk.path(name))
            .unwrap()
            .set_len(300 << 20)
            .unwrap();
        assert_says(&desk.refusal(&desk.path(name)), limit);
    }
    let deep = format!("<DJ_PLAYLISTS>{}", "<a>".repeat(100_000));
    assert_says(
        &desk.refusal(&desk.put("a.xml", deep)),
        "64 levels of nesting",
    );
    assert_says(
        &desk.refusal(&desk.put("a.mixxx", b"\x0A\0".repeat(1_000_001))),
        "1000000 beats",
    );
    assert_says(
        &desk.refusal(&desk.put("a.beats", "1\n".repeat(1_000_001))),
        "1000000 rows",
    );
    let endless = r#"<DJ_PLAYLISTS><COLLECTION><TRACK TotalTime="600000"><TEMPO Inizio="0" Bpm="50000"/></TRACK></COLLECTION></DJ_PLAYLISTS>"#;
    assert_says(
        &desk.refusal(&desk.put("a.xml", endless)),
        "at most 4000000 beats",
    );
}

#[test]
fn an_archive_that_would_unpack_past_the_limit_is_not_unpacked() {
    let desk = Desk::new();
    let mut archive = fs::read(pack(&desk, b"<Project/>")).unwrap();
    let directory = archive
        .windows(4)
        .position(|mark| mark == b"PK\x01\x02")
        .unwrap();
    archive[directory + 24..directory + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert_says(
        &desk.refusal(&desk.put("a.dawproject", archive)),
        "project.xml is larger than the limit of 256 MB",
    );
}

#[test]
fn entities_are_never_expanded() {
    let desk = Desk::new();
    let xml = r#"<!DOCTYPE DJ_PLAYLISTS [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]>
        <DJ_PLAYLISTS><COLLECTION><TRACK Name="&b;"><TEMPO Inizio="0" Bpm="120"/></TRACK></COLLECTION></DJ_PLAYLISTS>"#;
    assert_says(&desk.refusal(&desk.put("a.xml", xml)), "line 2: in Name");
}
