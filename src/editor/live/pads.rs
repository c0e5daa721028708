//! The corrections that a player makes in the middle of a song, each one press away.

use egui::{Key, Modifiers, Rect, Ui};

use crate::editor::look::button::Button;
use crate::editor::look::layout::Cut;
use crate::editor::look::palette::{AMBER, SKY};
use crate::editor::look::style::{GAP, scale};
use crate::editor::moment::{Moment, pressed};
use crate::engine::{Gesture, Source};

/// Each pad's gesture (none for Hold, which latches), name, key and explanation.
const PADS: [(Option<Gesture>, &str, Option<Key>, &str); 9] = [
    (
        Some(Gesture::Tap),
        "Tap",
        Some(Key::T),
        "Tap the beat. Four taps count the clock in (T)",
    ),
    (
        Some(Gesture::One),
        "One",
        Some(Key::O),
        "This beat is the one (O)",
    ),
    (Some(Gesture::Double), "×2", None, "Count twice as fast"),
    (Some(Gesture::Halve), "÷2", None, "Count half as fast"),
    (
        Some(Gesture::HalfBeat),
        "½ beat",
        None,
        "Move the clock from the offbeat to the beat",
    ),
    (
        Some(Gesture::Earlier),
        "Earlier",
        Some(Key::ArrowLeft),
        "Nudge the clock 10 ms earlier (Left)",
    ),
    (
        Some(Gesture::Later),
        "Later",
        Some(Key::ArrowRight),
        "Nudge the clock 10 ms later (Right)",
    ),
    (
        None,
        "Hold",
        Some(Key::H),
        "Keep this tempo, whatever the band does (H)",
    ),
    (
        Some(Gesture::Restart),
        "Restart",
        None,
        "Stop the clock and listen afresh",
    ),
];
/// How many of the other pads Tap is as wide as.
const TAP_WIDTH: f32 = 1.8;

pub(super) fn show(ui: &Ui, mut room: Rect, moment: &mut Moment) {
    let gap = 0.8 * GAP * scale(ui);
    let others = (PADS.len() - 1) as f32;
    let width = (room.width() - gap.round() * others) / (others + TAP_WIDTH);
    let source = moment.controls.source;
    for (gesture, name, key, hint) in PADS {
        let enabled = source == Source::Listen || (source == Source::Manual && gesture.is_some());
        let held = moment.controls.follow.hold || moment.live.held;
        let pad = Button::new(name).hint(hint).enabled(enabled);
        let (pad, width) = match gesture {
            Some(Gesture::Tap) => (pad.coloured(AMBER), width * TAP_WIDTH),
            Some(Gesture::Restart) => (pad, room.width()),
            None if held => (pad.lit(true).coloured(SKY), width),
            None => (pad.lit(false), width),
            Some(_) => (pad, width),
        };
        let keyed = enabled && key.is_some_and(|key| pressed(ui, Modifiers::NONE, key));
        if pad.struck(ui, room.cut_left(width, gap)) || keyed {
            match gesture {
                Some(gesture) => moment.desk.gesture(gesture),
                None => moment.controls.follow.hold ^= true,
            }
        }
    }
}
