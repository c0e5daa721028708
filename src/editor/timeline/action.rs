//! The edits that need no value, from the Edit menu or by their shortcuts.

use egui::{Key, KeyboardShortcut, Modifiers, Ui};

use super::Timeline;
use super::place::Focus;
use super::tapping::Tapping;
use crate::editor::look::button::item;
use crate::editor::look::style::scale;
use crate::editor::moment::{Moment, pressed};
use crate::follow::whole::Direction;
use crate::map::{Accents, Edit, Marker, Pin, Refusal};
use crate::time::{Seconds, Signature};

/// How far one shift moves the beats: about the least that can be heard against a click.
const SHIFT: Seconds = Seconds(0.005);
/// Leaves room between the longest name and its key.
const MENU_WIDTH: f32 = 232.0;
/// The ratios by which a tempo can be misread, as beats in the time of so many.
const SCALES: [(u32, u32); 8] = [
    (2, 1),
    (1, 2),
    (3, 1),
    (1, 3),
    (3, 2),
    (2, 3),
    (4, 3),
    (3, 4),
];

#[derive(Clone, Copy)]
pub(super) enum Action {
    SetDownbeat,
    CreateRegion,
    CreateBar,
    Scale(u32, u32),
    Shift(f64),
    Flatten,
    Delete,
    AddMarker,
    Infer(Direction),
    TapBar,
    Place,
    Clear,
}

const fn key(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::NONE, key))
}

const fn with(modifiers: Modifiers, key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(modifiers, key))
}

/// The menu, in groups.
const MENU: [&[(Action, &str, Option<KeyboardShortcut>)]; 3] = [
    &[
        (
            Action::SetDownbeat,
            "Make this beat a downbeat",
            key(Key::D),
        ),
        (Action::CreateRegion, "Start a region here", key(Key::R)),
        (Action::CreateBar, "Make the selection one bar", key(Key::B)),
        (Action::AddMarker, "Add a marker", key(Key::M)),
    ],
    &[
        (
            Action::Shift(-1.0),
            "Shift 5 ms earlier",
            with(Modifiers::ALT, Key::ArrowLeft),
        ),
        (
            Action::Shift(1.0),
            "Shift 5 ms later",
            with(Modifiers::ALT, Key::ArrowRight),
        ),
        (Action::Flatten, "Flatten to one tempo a bar", None),
        (Action::Delete, "Delete", key(Key::Delete)),
    ],
    &[
        (Action::Place, "Place the take…", None),
        (Action::Clear, "Clear the take", None),
    ],
];

/// Shortcuts that the menu does not list.
const OTHER_KEYS: [(Action, Modifiers, Key); 5] = [
    (Action::Delete, Modifiers::NONE, Key::Backspace),
    (
        Action::Infer(Direction::Left),
        Modifiers::COMMAND,
        Key::ArrowLeft,
    ),
    (
        Action::Infer(Direction::Right),
        Modifiers::COMMAND,
        Key::ArrowRight,
    ),
    (Action::Scale(2, 1), Modifiers::COMMAND, Key::ArrowUp),
    (Action::Scale(1, 2), Modifiers::COMMAND, Key::ArrowDown),
];

impl Timeline {
    pub(super) fn edit_menu(&mut self, ui: &mut Ui, moment: &mut Moment) {
        ui.set_min_width(MENU_WIDTH * scale(ui));
        for (index, group) in MENU.into_iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            if index == 1 {
                ui.menu_button("Scale the tempo", |ui| {
                    for (beats, per) in SCALES {
                        let name = match (beats, per) {
                            (_, 1) => format!("× {beats}"),
                            (1, _) => format!("÷ {per}"),
                            _ => format!("× {beats}/{per}"),
                        };
                        if item(ui, &name, "") {
                            self.act(Action::Scale(beats, per), moment);
                        }
                    }
                });
            }
            // The application's recording begins at zero, so its take cannot be placed.
            let placeable = moment.deck.is_none();
            for &(action, name, shortcut) in group
                .iter()
                .filter(|(action, ..)| placeable || !matches!(action, Action::Place))
            {
                if item(
                    ui,
                    name,
                    &shortcut
                        .map(|keys| ui.ctx().format_shortcut(&keys))
                        .unwrap_or_default(),
                ) {
                    self.act(action, moment);
                }
            }
        }
    }

    pub(super) fn take_edit_keys(&mut self, ui: &Ui, moment: &mut Moment) {
        let listed = MENU.into_iter().flatten().filter_map(|&(action, _, keys)| {
            keys.map(|keys| (action, keys.modifiers, keys.logical_key))
        });
        for (action, modifiers, key) in listed.chain(OTHER_KEYS) {
            if pressed(ui, modifiers, key) {
                self.act(action, moment);
            }
        }
    }

    pub(super) fn act(&mut self, action: Action, moment: &mut Moment) {
        let (map, place) = (&moment.kept.map, &mut self.place);
        let (scope, cursor, region) = (place.scope(), place.cursor, place.region(map));
        let edit = match action {
            Action::SetDownbeat => Ok(Edit::SetDownbeat {
                scope,
                beat: cursor,
            }),
            Action::CreateRegion => region
                .map(|region| Edit::CreateRegion {
                    start: cursor,
                    bpm: region.bpm,
                    signature: region.signature,
                })
                .ok_or("type a tempo to start the first region"),
            Action::CreateBar => place
                .selection
                .clone()
                .ok_or("first select from one downbeat to the next")
                .map(|bar| Edit::CreateBar {
                    start: bar.start,
                    end: bar.end,
                    signature: region.map_or(Signature::FOUR_FOUR, |region| region.signature),
                    accents: region.map_or(Accents::NONE, |region| region.accents),
                }),
            Action::Scale(beats, per) => Ok(Edit::Scale { scope, beats, per }),
            Action::Shift(direction) => Ok(Edit::Translate {
                scope,
                by: SHIFT * direction,
            }),
            Action::Flatten => Ok(Edit::Flatten { scope }),
            Action::AddMarker => Ok(Edit::AddMarker(Marker::new(
                format!("Marker {}", map.markers().len() + 1),
                cursor,
                Pin::Beat,
            ))),
            Action::Delete => match place.focus {
                Focus::Marker(index) => Ok(Edit::DeleteMarker { index }),
                Focus::Point => Ok(Edit::DeletePoint {
                    point: map.region_at(cursor).unwrap_or_default(),
                }),
                Focus::Tapping(ref mut tapping) => return tapping.take_back(),
                Focus::Grid | Focus::Placing => Ok(Edit::Delete { scope }),
            },
            Action::Infer(direction) => {
                let bar = if moment.kept.locked {
                    Err(Refusal::Locked)
                } else {
                    place.bar(map).ok_or(Refusal::Empty)
                };
                if let Some(bar) = moment.status.check(bar) {
                    moment.take.infer((bar.start + bar.end) / 2.0, direction);
                }
                return;
            }
            Action::TapBar => return place.focus = Focus::Tapping(Tapping::default()),
            Action::Place => return place.focus = Focus::Placing,
            Action::Clear => {
                moment.status.check(moment.take.clear());
                return self.start_over();
            }
        };
        if let Some(edit) = moment.status.check(edit).filter(|edit| moment.edit(edit)) {
            match action {
                Action::Delete => place.focus = Focus::Grid,
                // The cursor goes with its beat, or the next shift would find the region before.
                Action::Shift(direction) => place.cursor += SHIFT * direction,
                _ => self.after(&edit, moment),
            }
        }
    }
}
