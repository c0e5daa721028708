//! The saved state and the `.json` map.

use super::*;
use crate::formats::json;
use crate::map::{Accents, Marker, Pin, Shape};

/// Written by version 1 of each format. They must stay readable, so never write them again.
const STATE_1: &str = include_str!("state-1.txt");
const MAP_1: &str = include_str!("map-1.json");

/// A take with something of everything that is stored.
fn elaborate() -> Take {
    let take = Take::new();
    let found = |beat: u32| {
        analysis::Found::new(
            Seconds(0.25 + f64::from(beat) / 2.0),
            (beat + 3) % 4 + 1,
            None,
            f32::from(beat > 4),
        )
    };
    let mut contents = analysis::fitted(
        &(0..45).map(found).collect::<Vec<_>>(),
        TempoMap::from_beats,
    )
    .unwrap();
    let frames: Vec<_> = (1..=60)
        .map(|index| Evidence::from_bytes([index, 1, 2, 3, 4, 5, 6, 255 - index]))
        .collect();
    contents.evidence.begin(Seconds(0.007), &frames);
    contents.evidence.begin(Seconds(9.5), &frames[..3]);
    contents.unplaced_from = Some(Seconds(-1.0));
    take.shared.restore(contents, false);
    let edits = [
        Edit::AddPoint {
            time: Seconds(8.75),
            bpm: Bpm::clamped(120.0),
        },
        Edit::CreateBar {
            start: Seconds(12.75),
            end: Seconds(14.7),
            signature: "7/8".parse().unwrap(),
            accents: Accents::new([0, 2, 4]),
        },
        Edit::AddPoint {
            time: Seconds(4.75),
            bpm: Bpm::clamped(110.0),
        },
        Edit::SetShape {
            point: 1,
            shape: Shape::Cubic,
        },
        Edit::SetSignature {
            scope: Scope::Selection(Seconds(6.9), Seconds(8.9)),
            signature: "2/4".parse().unwrap(),
        },
        Edit::AddMarker(Marker::new(
            "Refrain \"Über\" </b>",
            Seconds(4.75),
            Pin::Beat,
        )),
        Edit::AddMarker(Marker::new("Cut", Seconds(20.0), Pin::Time)),
    ];
    edits.iter().for_each(|edit| take.edit(edit).unwrap());
    take.set_locked(true);
    take
}

#[track_caller]
fn assert_same(loaded: &Take, original: &Take) {
    let (new, old) = (loaded.snapshot(), original.snapshot());
    assert_eq!(
        (&new.map, &new.doubts, new.locked, new.unplaced_from),
        (&old.map, &old.doubts, old.locked, old.unplaced_from)
    );
    assert_eq!(loaded.frames(), original.frames());
}

#[test]
fn a_take_returns_whole_from_its_state_and_from_json() {
    for original in [elaborate(), Take::of(&AT_120), Take::new()] {
        let (from_state, from_json) = (Take::new(), Take::new());
        from_state.load(&original.save()).unwrap();
        from_json.load_json(original.to_json().as_bytes()).unwrap();
        assert_same(&from_state, &original);
        assert_same(&from_json, &original);
        assert_eq!(
            json::read(json::write(&original.map()).as_bytes()).unwrap(),
            *original.map()
        );
    }
}

#[test]
fn version_one_is_still_read() {
    let (from_state, from_json) = (Take::new(), Take::new());
    from_state.load(STATE_1).unwrap();
    from_json.load_json(MAP_1.as_bytes()).unwrap();
    assert_same(&from_state, &from_json);
    assert_eq!(from_state.frames(), elaborate().frames());
    let map = from_state.map();
    let bars: Vec<_> = map.bars().map(|bar| bar.signature.to_string()).collect();
    assert_eq!(
        bars.join(" "),
        "4/4 4/4 4/4 4/4 2/4 2/4 4/4 4/4 7/8 4/4 4/4 4/4 4/4"
    );
    assert!(
        (map.bar(8).unwrap().start.0 - 12.927).abs() < 0.001,
        "{:?}",
        map.bar(8)
    );
    assert_eq!(map.markers(), elaborate().map().markers());
    assert!(from_state.snapshot().locked && from_state.snapshot().doubts.len() == 2);
}

#[test]
fn damaged_or_newer_state_is_refused_with_a_message_and_the_map_stays() {
    let take = Take::of(&AT_100);
    let before = take.save();
    let cases = [
        (
            STATE_1.replace("\"version\":1", "\"version\":2"),
            "a newer Barline",
        ),
        (STATE_1[..STATE_1.len() / 2].to_owned(), "damaged"),
        (
            STATE_1.replace("\"start\":9.5", "\"start\":0.5"),
            "out of order",
        ),
        (String::new(), "damaged"),
    ];
    for (text, reason) in cases {
        assert!(take.load(&text).is_err());
        assert!(
            take.notice().starts_with("The saved map was not loaded")
                && take.notice().contains(reason),
            "{}",
            take.notice()
        );
        assert_eq!(take.save(), before);
    }
}

#[test]
fn no_change_of_one_character_in_a_state_gives_another_map() {
    let original = state::load(STATE_1).unwrap().0;
    for index in 0..STATE_1.len() {
        let mut text = STATE_1.to_owned();
        text.replace_range(
            index..=index,
            if text.as_bytes()[index] == b'7' {
                "8"
            } else {
                "7"
            },
        );
        assert!(
            state::load(&text).is_err() || state::load(&text).unwrap().0.map == original.map,
            "at {index}"
        );
    }
}

#[test]
fn a_wrong_json_map_is_refused_with_the_cause() {
    let cases = [
        (
            MAP_1.replace("\"version\": 1", "\"version\": 7"),
            "newer Barline (format version 7",
        ),
        (
            MAP_1.replace("\"version\": 1", "\"version\": \"1\""),
            "at line 3",
        ),
        ("[1, 2, 3]".to_owned(), "not a Barline map"),
        ("{\"tempo\": 120}".to_owned(), "not a Barline map"),
        (MAP_1.replace("7/8", "7/9"), "lower number must be"),
        (
            MAP_1.replace("\"bpm\": 110.0", "\"bpm\": -110.0"),
            "a tempo must be between",
        ),
        (
            MAP_1.replace("\"start\": 4.75", "\"start\": 0.1"),
            "out of order",
        ),
        (
            MAP_1.replace("\"offset\": 3.0", "\"offset\": 4.0"),
            "does not fit",
        ),
    ];
    for (text, reason) in cases {
        let message = Take::new()
            .load_json(text.as_bytes())
            .unwrap_err()
            .to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn loading_during_a_recording_drops_what_was_heard_before() {
    let take = Take::new();
    take.hear(&AT_100.evidence, 0.0, true, 1);
    let saved = Take::of(&AT_120);
    take.load(&saved.save()).unwrap();
    take.hear(&[Evidence::default(); 600], 14.66, true, 1);
    assert_same(&take, &saved);
}

#[test]
fn the_map_in_the_manual_is_read() {
    let example = include_str!("../../../docs/take.md")
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("json")
        .unwrap();
    let map = json::read(example.as_bytes()).unwrap();
    assert_eq!(
        (
            map.beats().count(),
            map.steps().count(),
            map.markers().len()
        ),
        (23, 2, 1)
    );
}
