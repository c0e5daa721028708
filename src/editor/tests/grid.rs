//! Edits of regions, bars and markers, and moving about.

use egui::{Event, Key, Modifiers, MouseWheelUnit, vec2};
use egui_kittest::kittest::Queryable;

use super::Studio;
use crate::map::{Pin, Source};
use crate::time::Seconds;

#[test]
fn a_drag_changes_nothing_until_it_is_dropped_and_escape_cancels_it() {
    let mut studio = Studio::steady();
    let (before, path) = (
        studio.map(),
        [4.0, 4.25].map(|time| studio.at("Waveform", time, 0.75)),
    );
    studio.hold(&path);
    assert!(studio.shows("(+250 ms)"));
    assert_eq!(studio.map(), before);
    studio.press(Key::Escape);
    studio.button(path[1], false);
    studio.settle();
    assert_eq!(studio.map(), before);
}

#[test]
fn a_downbeat_moves_alone_from_below_and_with_later_bars_from_above() {
    for (down, expected) in [(0.75, [2.0, 4.25, 6.0]), (0.25, [2.0, 4.25, 6.25])] {
        let mut studio = Studio::steady();
        studio.drag_in("Waveform", down, 4.0, 4.25);
        assert_eq!(studio.downbeats()[1..4], expected);
    }
}

#[test]
fn undo_and_redo_take_a_placed_beat_back_and_forth() {
    let mut studio = Studio::steady();
    let before = studio.map();
    studio.drag_in("Waveform", 0.5, 2.5, 2.7);
    let after = studio.map();
    let beat = after.nearest_beat(Seconds(2.7)).unwrap();
    assert!((beat.time.0 - 2.7).abs() < 1e-3 && beat.source == Source::User);
    studio.click("Undo");
    assert_eq!(studio.map(), before);
    studio.ui.key_press_modifiers(Modifiers::COMMAND, Key::Y);
    studio.settle();
    assert_eq!(studio.map(), after);
}

#[test]
fn a_typed_tempo_reaches_as_far_as_the_scope() {
    let mut studio = Studio::steady();
    studio.drag_in("Ruler", 0.5, 4.1, 7.9);
    studio.type_in("Tempo", "90,0");
    assert_eq!(
        [3.0, 5.0, 9.0].map(|time| studio.tempo_at(time).round()),
        [120.0, 90.0, 120.0]
    );
    studio.put_cursor(12.0);
    studio.choose("Apply to", "From here");
    studio.type_in("Tempo", "140");
    assert_eq!(
        [9.0, 13.0].map(|time| studio.tempo_at(time).round()),
        [120.0, 140.0]
    );
}

#[test]
fn a_region_is_created_moved_shifted_and_deleted() {
    let mut studio = Studio::steady();
    let starts = |studio: &Studio| -> Vec<f64> {
        studio
            .map()
            .regions()
            .iter()
            .map(|region| (region.start.0 * 100.0).round() / 100.0)
            .collect()
    };
    studio.put_cursor(5.0);
    studio.choose("Edit", "Start a region here");
    assert_eq!(studio.downbeats()[2..5], [4.0, 5.0, 7.0]);
    studio.drag_in("Region lane", 0.5, 5.0, 7.0);
    assert_eq!(starts(&studio), [0.0, 7.0]);
    studio.drag_in("Region lane", 0.5, 11.0, 11.2);
    assert_eq!(starts(&studio), [0.0, 7.2]);
    studio.clicks(1, studio.at("Region lane", 11.0, 0.5));
    studio.press(Key::Delete);
    assert_eq!(studio.downbeats()[3..6], [6.0, 8.0, 10.0]);
}

#[test]
fn the_menu_and_its_keys_set_downbeats_bars_scales_and_templates() {
    let mut studio = Studio::steady();
    studio.put_cursor(2.5);
    studio.press(Key::D);
    assert_eq!(studio.downbeats()[..2], [0.5, 2.5]);

    studio.click("Edit");
    studio.ui.get_by_label_contains("Scale the tempo").click();
    studio.settle();
    studio.click("× 3/2");
    assert_eq!(studio.tempo_at(5.0).round(), 180.0);
    studio.click("Undo");

    studio.type_in("Signature", "7/16");
    studio.type_in("Accented steps", "1, 5");
    let accented: Vec<_> = studio
        .map()
        .beats()
        .filter(|beat| beat.bar == 1 && beat.accented)
        .map(|beat| beat.position)
        .collect();
    assert_eq!(accented, [1, 5]);
    studio.click("Undo");
    studio.click("Undo");

    studio.drag_in("Ruler", 0.5, 4.5, 7.5);
    studio.press(Key::B);
    assert_eq!(studio.tempo_at(5.0).round(), 80.0);
}
#[test]
fn a_marker_is_added_named_pinned_dragged_and_deleted() {
    let mut studio = Studio::steady();
    studio.clicks(2, studio.at("Marker lane", 4.1, 0.5));
    studio.type_in("Marker name", "Refrão");
    studio.click("Time");
    studio.drag_in("Marker lane", 0.5, 4.0, 8.05);
    let marker = studio.map().markers()[0].clone();
    assert_eq!(
        (&*marker.name, marker.time, marker.pin),
        ("Refrão", Seconds(8.0), Pin::Time)
    );
    studio.click("Delete");
    assert!(studio.map().markers().is_empty());
}

#[test]
fn a_refusal_says_why_and_changes_nothing() {
    let mut studio = Studio::steady();
    let before = studio.map();
    for (field, text, why) in [
        ("Tempo", "quick", "“quick” is not a number"),
        ("Tempo", "3", "between 5 and 2000"),
        ("Signature", "4/3", "not 3"),
    ] {
        studio.type_in(field, text);
        assert!(studio.shows(why), "{why}");
    }
    studio.click("Lock");
    studio.drag_in("Waveform", 0.25, 4.0, 4.25);
    assert!(studio.shows("The map is locked"));
    assert_eq!(studio.map(), before);
}

#[test]
fn keys_typed_in_a_field_are_not_shortcuts() {
    let mut studio = Studio::steady();
    let before = studio.map();
    studio
        .ui
        .get_by_role_and_label(egui::Role::TextInput, "Tempo")
        .click();
    studio.settle();
    for key in [Key::M, Key::Backspace, Key::Delete, Key::Escape] {
        studio.press(key);
    }
    assert_eq!(studio.map(), before);
}

#[test]
fn the_wheel_zooms_about_the_pointer_and_the_overview_scrolls() {
    let mut studio = Studio::steady();
    let pointer = studio.at("Waveform", 12.2, 0.5);
    studio.ui.hover_at(pointer);
    let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
    studio.ui.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, 240.0),
        modifiers: Modifiers::NONE,
        phase,
        source,
    });
    studio.ui.run_steps(20);
    let axis = studio.ui.state().timeline.axis.unwrap();
    assert!(axis.length < Seconds(5.0) && (axis.time(pointer.x).0 - 12.2).abs() < 0.01);

    studio.clicks(1, studio.lane("Overview").center());
    let axis = studio.ui.state().timeline.axis.unwrap();
    assert!(((axis.start + axis.length / 2.0).0 - 8.0).abs() < 0.05);
    studio.click("Zoom to fit");
    assert_eq!(studio.ui.state().timeline.axis, None);
}

#[test]
fn the_view_follows_the_playhead_until_it_is_told_not_to() {
    let mut studio = Studio::steady();
    studio.click("Zoom in");
    studio.click("Zoom in");
    studio.press(Key::Space);
    let in_view_after = |studio: &mut Studio, seconds, playhead| {
        studio.play(seconds);
        studio.settle();
        studio
            .lane("Waveform")
            .contains(studio.at("Waveform", playhead, 0.5))
    };
    assert!(in_view_after(&mut studio, 7.0, 7.0));
    studio.click("Follow");
    assert!(!in_view_after(&mut studio, 7.0, 14.0));
}

#[test]
fn the_doubt_button_visits_each_doubtful_bar_in_turn() {
    let mut studio = Studio::steady();
    let mut saved: serde_json::Value = serde_json::from_str(&studio.take.to_json()).unwrap();
    saved["take"]["doubts"] = serde_json::json!([[4.0, 6.0], [12.0, 14.0]]);
    studio.take.load_json(saved.to_string().as_bytes()).unwrap();
    studio.settle();
    for expected in [4.0, 12.0, 4.0] {
        studio.click("Next doubtful bar");
        studio.play(0.05);
        assert_eq!(
            super::Desk::snapshot(&*studio.desk).playhead,
            Some(Seconds(expected))
        );
    }
}

#[test]
fn a_typed_tempo_starts_an_empty_map() {
    let mut studio = Studio::empty();
    assert!(studio.shows("No map yet"));
    studio.type_in("Tempo", "97,5");
    assert_eq!(studio.tempo_at(0.5), 97.5);
}
