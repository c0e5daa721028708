//! The live and outputs views, over a desk whose engine the test plays.

use std::sync::{Arc, Mutex};

use egui::Role;
use egui_kittest::kittest::{NodeT, Queryable};

use super::{Studio, harness};
use crate::editor::watch::Glance;
use crate::editor::{Desk, Editor, MAX_SIZE, MIN_SIZE, View, Wrapper};
use crate::engine::{AudioOut, Controls, Gesture, Lock, Osc, Pulse, Response, Snapshot, Source};
use crate::sync::{Addresses, RouteReport, RouteState};
use crate::time::{Bpm, Quarters, Seconds, Signature};

#[derive(Default)]
struct Script {
    snapshot: Snapshot,
    controls: Controls,
    gestures: Vec<Gesture>,
    report: RouteReport,
    addresses: Addresses,
}

/// Opens no port, whatever is switched on.
struct Scripted(Mutex<Script>, Wrapper);

impl Scripted {
    fn script(&self) -> std::sync::MutexGuard<'_, Script> {
        self.0.lock().unwrap()
    }
}

impl Desk for Scripted {
    fn snapshot(&self) -> Snapshot {
        self.script().snapshot
    }
    fn controls(&self) -> Controls {
        self.script().controls
    }
    fn set_controls(&self, controls: Controls) {
        self.script().controls = controls;
    }
    fn gesture(&self, gesture: Gesture) {
        self.script().gestures.push(gesture);
    }
    fn routes(&self) -> RouteReport {
        self.script().report.clone()
    }
    fn addresses(&self) -> Addresses {
        self.script().addresses.clone()
    }
    fn set_addresses(&self, addresses: Addresses) {
        self.script().addresses = addresses;
    }
    fn wrapper(&self) -> Wrapper {
        self.1
    }
}

fn plugin(wrapper: Wrapper) -> (Studio, Arc<Scripted>) {
    let (mut studio, desk) = (
        Studio::steady(),
        Arc::new(Scripted(Mutex::default(), wrapper)),
    );
    studio.ui = harness(Editor::new(desk.clone(), studio.take.clone()));
    (studio, desk)
}

fn locked(in_bar: f64) -> Snapshot {
    let signature = Signature::new(7, 8).unwrap();
    let pulse = Pulse {
        bpm: Bpm::clamped(97.54),
        signature,
        bar: 12,
        in_bar: Quarters(in_bar),
        running: true,
    };
    Snapshot {
        pulse: Some(pulse),
        lock: Lock::Locked,
        confidence: 0.83,
        level: 0.25,
        ..Snapshot::default()
    }
}

#[test]
fn there_is_a_dash_and_advice_until_there_is_a_tempo() {
    let (mut studio, desk) = plugin(Wrapper::Clap);
    // The tempo, the count and the level.
    assert_eq!(studio.ui.query_all_by_label("–").count(), 3);
    assert!(studio.shows("No signal") && studio.shows("Send drums"));
    desk.script().snapshot.lock = Lock::Finding;
    studio.settle();
    assert!(studio.shows("No pulse") && studio.shows("tap four beats"));
    desk.script().snapshot = locked(2.2);
    studio.settle();
    for text in ["Locked", "97.5", "12.5", "7/8", "83%", "−12 dB"] {
        assert!(studio.ui.query_by_label(text).is_some(), "{text}");
    }
}

#[test]
fn each_correction_is_one_click_and_fires_once_on_the_way_down() {
    use Gesture::{Double, Earlier, HalfBeat, Halve, Later, One, Restart, Tap};
    let (mut studio, desk) = plugin(Wrapper::Clap);
    let pad = studio.lane("Tap").center();
    studio.hold(&[pad]);
    assert_eq!(desk.script().gestures, [Tap]);
    studio.button(pad, false);
    for name in [
        "One", "×2", "÷2", "½ beat", "Earlier", "Later", "Hold", "Restart",
    ] {
        studio.click(name);
    }
    assert_eq!(
        desk.script().gestures,
        [Tap, One, Double, Halve, HalfBeat, Earlier, Later, Restart]
    );
    assert!(desk.controls().follow.hold);
}

#[test]
fn the_settings_reach_the_controls() {
    let (mut studio, desk) = plugin(Wrapper::Clap);
    studio.click("Bar");
    studio.type_in("Slowest tempo", "70");
    studio.type_in("Fastest tempo", "60");
    assert!(studio.shows("60 is not between 70 and 400"));
    studio.choose("Common signatures", "6/8");
    studio.click("More");
    studio.click("Never");
    studio.click("Sidechain");
    let mut expected = Controls {
        sidechain: true,
        ..Controls::default()
    };
    let follow = &mut expected.follow;
    (
        follow.response,
        follow.slowest,
        follow.signature,
        follow.coast,
    ) = (Response::Bar, Bpm::clamped(70.0), "6/8".parse().ok(), None);
    assert_eq!(desk.controls(), expected);
}

#[test]
fn a_manual_tempo_comes_back_from_the_real_engine() {
    let mut studio = Studio::empty();
    studio.click("Live view");
    studio.click("Manual");
    studio.type_in("Manual tempo", "88,5");
    studio.play(1.5);
    studio.settle();
    assert_eq!(studio.desk.controls().source, Source::Manual);
    assert!(studio.ui.query_by_label("88.5").is_some() && studio.shows("1.3"));
}

#[test]
fn a_standing_playhead_shows_its_bar_and_beat_in_the_map() {
    let mut studio = Studio::steady();
    studio.put_cursor(5.0);
    studio.play(0.05);
    studio.click("Live view");
    assert!(studio.shows("Stopped") && studio.ui.query_by_label("3.3").is_some());
}

#[test]
fn the_outputs_say_what_goes_where_and_what_failed() {
    let (mut studio, desk) = plugin(Wrapper::Clap);
    desk.script().snapshot = locked(0.0);
    desk.script().report.port = RouteState::Failed("the device is unplugged".into());
    desk.script().report.osc = RouteState::Sending("to 127.0.0.1:9000".into());
    studio.click("Outputs view");
    studio.click("MIDI port");
    studio.click("OSC");
    studio.type_in("OSC port", "9000");
    studio.choose("OSC messages", "REAPER");
    studio.choose("Audio signal", "Pulses");
    studio.type_in("MIDI port offset", "-12,5");
    studio.type_in("OSC offset", "300");
    assert!(
        studio.shows("The device is unplugged.") && studio.shows("Sending. To 127.0.0.1:9000.")
    );
    assert!(studio.shows("300 is not between -250 and 250"));
    let routes = desk.controls().routes;
    assert_eq!(
        (routes.port, routes.osc, routes.audio),
        (true, Osc::Reaper, AudioOut::Pulses)
    );
    assert_eq!(
        (routes.offsets.port, routes.offsets.osc),
        (Seconds(-0.0125), Seconds::ZERO)
    );
    assert_eq!(desk.addresses().osc_port, 9000);
}

#[test]
fn only_vst3_is_told_how_to_get_a_clock_out() {
    for (wrapper, told) in [(Wrapper::Vst3, true), (Wrapper::Clap, false)] {
        let (mut studio, _) = plugin(wrapper);
        studio.click("Outputs view");
        assert_eq!(studio.shows("VST3 cannot carry a clock"), told);
    }
}

#[test]
fn a_take_is_placed_on_the_timeline_by_its_first_downbeat() {
    let (mut studio, _) = plugin(Wrapper::Clap);
    studio.click("Map view");
    studio.choose("Edit", "Place the take…");
    studio.type_in("First downbeat", "1:02,5");
    assert_eq!(studio.downbeats()[..2], [62.5, 64.5]);
}

#[test]
fn after_an_audition_the_plugin_listens_again() {
    let (mut studio, desk) = plugin(Wrapper::Clap);
    studio.click("Map view");
    studio.click("Click");
    let auditioning = desk.controls();
    assert_eq!(
        (auditioning.source, auditioning.routes.audio),
        (Source::Map, AudioOut::Click)
    );
    studio.click("Click");
    assert_eq!(desk.controls(), Controls::default());
}

#[test]
fn nothing_is_repainted_while_nothing_moves() {
    let (mut studio, desk) = plugin(Wrapper::Clap);
    for (name, view) in [
        ("Map view", View::Map),
        ("Outputs view", View::Outputs),
        ("Live view", View::Live),
    ] {
        desk.script().snapshot = locked(0.0);
        studio.click(name);
        studio.ui.remove_cursor();
        studio.ui.run();
        assert!(!studio.ui.ctx.has_requested_repaint(), "{name}");

        let glance = || Glance::at(&*desk, &studio.take, view as u8);
        let still = glance();
        desk.script().snapshot.level *= 1.01;
        assert_eq!(glance(), still);
        desk.script().snapshot = locked(0.2);
        assert_eq!(glance() != still, view == View::Live);
    }
    studio.ui.step();
    assert!(
        studio.ui.ctx.has_requested_repaint(),
        "a moving phase must glide"
    );
}

#[test]
fn no_control_overlaps_another_or_leaves_the_window_at_any_size() {
    let (hosted, desk) = plugin(Wrapper::Vst3);
    desk.script().controls.routes.audio = AudioOut::Click;
    desk.script().controls.routes.osc = Osc::Reaper;
    for mut studio in [hosted, Studio::steady()] {
        for size in [
            MIN_SIZE,
            MAX_SIZE,
            egui::vec2(MIN_SIZE.x, MAX_SIZE.y),
            egui::vec2(1440.0, 890.0),
        ] {
            studio.ui.set_size(size);
            studio.settle();
            for view in ["Live view", "Map view", "Outputs view"] {
                studio.click(view);
                let roles = [
                    Role::Button,
                    Role::RadioButton,
                    Role::CheckBox,
                    Role::TextInput,
                    Role::Tab,
                ];
                let nodes = roles
                    .into_iter()
                    .flat_map(|role| studio.ui.query_all_by_role(role));
                let controls: Vec<_> = nodes
                    .map(|node| (node.accesskit_node().label(), node.rect().shrink(0.6)))
                    .collect();
                assert!(controls.len() > 10);
                for (index, (name, rect)) in controls.iter().enumerate() {
                    assert!(
                        rect.max.x < size.x && rect.max.y < size.y,
                        "{name:?} in {view} at {size}"
                    );
                    let other = controls[..index]
                        .iter()
                        .find(|(_, other)| other.intersects(*rect));
                    assert_eq!(other, None, "{name:?} in {view} at {size}");
                }
            }
        }
    }
}
