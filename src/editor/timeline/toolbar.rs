//! The row above the lanes, and the keys that do the same.

use egui::{Event, Key, Modifiers, Rect, Ui};

use super::place::Focus;
use super::snap::Snap;
use super::{Timeline, Tool};
use crate::editor::axis::TimeAxis;
use crate::editor::look::button::Button;
use crate::editor::look::choice::{menu, option};
use crate::editor::look::icon::Icon;
use crate::editor::look::layout::{from_left, from_right};
use crate::editor::look::palette::{CORAL, MINT};
use crate::editor::look::style::{GAP, scale};
use crate::editor::moment::{Moment, extent, keys_are_free, pressed};
use crate::engine::{AudioOut, Source};
use crate::time::Seconds;

const TOOLS: [(Tool, Icon, &str, &str, Key); 4] = [
    (
        Tool::Select,
        Icon::POINTER,
        "Select tool",
        "Select and move (1)",
        Key::Num1,
    ),
    (
        Tool::Pencil,
        Icon::PENCIL,
        "Pencil tool",
        "Draw the tempo freehand (2)",
        Key::Num2,
    ),
    (
        Tool::Line,
        Icon::LINE,
        "Line tool",
        "Draw a tempo ramp (3)",
        Key::Num3,
    ),
    (
        Tool::Curve,
        Icon::CURVE,
        "Curve tool",
        "Draw an eased tempo change (4)",
        Key::Num4,
    ),
];
const SNAPS: [(Snap, &str); 3] = [
    (Snap::Beats, "Snap to beats"),
    (Snap::Onsets, "Snap to onsets"),
    (Snap::Off, "No snap"),
];
/// What one press of a zoom button magnifies by.
const ZOOM_STEP: f32 = 2.0;
/// How many bars are shown around a doubtful one, at most.
const BARS_AROUND: f64 = 12.0;

/// A button with a key. Both are always looked at, so that neither hides the other.
fn either(ui: &mut Ui, button: Button, modifiers: Modifiers, key: Key) -> bool {
    button.clicked(ui) | pressed(ui, modifiers, key)
}

impl Timeline {
    pub(super) fn toolbar(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        axis: &mut TimeAxis,
        moment: &mut Moment,
    ) {
        let (left, right) = (&mut from_left(ui, rect), &mut from_right(ui, rect));
        let group = GAP * scale(ui);
        for side in [&mut *left, &mut *right] {
            side.spacing_mut().item_spacing.x = 0.3 * group;
        }
        self.transport(left, moment);
        left.add_space(group);
        for (tool, icon, name, hint, key) in TOOLS {
            if either(
                left,
                Button::icon(name, icon).hint(hint).lit(self.tool == tool),
                Modifiers::NONE,
                key,
            ) {
                self.tool = tool;
            }
        }
        left.add_space(group);
        let snap = SNAPS
            .iter()
            .find(|(snap, _)| *snap == self.snap)
            .map_or("", |(_, name)| name);
        menu(left, Button::menu("Grid").text(snap), |ui| {
            for (snap, name) in SNAPS {
                option(ui, &mut self.snap, snap, name);
            }
            ui.separator();
            option(ui, &mut self.accents_only, false, "Show every note");
            option(ui, &mut self.accents_only, true, "Show accented beats only");
        });
        left.add_space(group);
        self.history(left, moment);

        self.zoom(right, axis, moment);
        right.add_space(group);
        self.doubts(right, axis, moment);
    }

    fn transport(&mut self, ui: &mut Ui, moment: &mut Moment) {
        if let Some(deck) = moment.deck {
            let playing = deck.is_playing();
            let button = if playing {
                Button::icon("Stop", Icon::STOP).hint("Stop (Space)")
            } else {
                Button::icon("Play", Icon::PLAY).hint("Play (Space)")
            };
            let button = if deck.is_silent() {
                button.hint("There is no audio output, so playing is silent (Space)")
            } else {
                button.coloured(MINT)
            };
            if button.clicked(ui) {
                deck.set_playing(!playing);
            }
            let button = Button::icon("Loop", Icon::LOOP)
                .hint("Loop the selection (L)")
                .lit(self.looping);
            self.looping ^= either(ui, button, Modifiers::NONE, Key::L);
        }
        let controls = &mut moment.controls;
        let auditions = controls.source == Source::Map && controls.routes.audio == AudioOut::Click;
        let button = Button::icon("Click", Icon::CLICK)
            .hint("Hear the map as a click (C). Meanwhile the Source is Map")
            .lit(auditions);
        if either(ui, button, Modifiers::NONE, Key::C) {
            let before = self.before_audition.take();
            self.before_audition = (!auditions).then_some((controls.source, controls.routes.audio));
            (controls.source, controls.routes.audio) = if auditions {
                before.unwrap_or((Source::Map, AudioOut::Through))
            } else {
                (Source::Map, AudioOut::Click)
            };
        }
    }

    fn history(&mut self, ui: &mut Ui, moment: &mut Moment) {
        let kept = moment.kept;
        let redo_keys = pressed(ui, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
        let undo = either(
            ui,
            Button::icon("Undo", Icon::UNDO)
                .hint("Undo (Ctrl+Z)")
                .enabled(kept.can_undo),
            Modifiers::COMMAND,
            Key::Z,
        );
        let redo = either(
            ui,
            Button::icon("Redo", Icon::REDO)
                .hint("Redo (Ctrl+Y)")
                .enabled(kept.can_redo),
            Modifiers::COMMAND,
            Key::Y,
        );
        if undo || redo || redo_keys {
            moment.status.check(if undo {
                moment.take.undo()
            } else {
                moment.take.redo()
            });
            if self.place.tapping().is_none() {
                self.place.focus = Focus::Grid;
            }
        }
        if Button::icon("Lock", Icon::LOCK)
            .hint("Protect the map from edits and from recording")
            .lit(kept.locked)
            .clicked(ui)
        {
            moment.take.set_locked(!kept.locked);
        }
    }

    /// From the right.
    fn zoom(&mut self, ui: &mut Ui, axis: &mut TimeAxis, moment: &Moment) {
        let button = Button::icon("Follow", Icon::FOLLOW)
            .hint("Follow the playhead (F)")
            .lit(!self.stays);
        self.stays ^= either(ui, button, Modifiers::NONE, Key::F);
        let button = Button::icon("Zoom to fit", Icon::FIT)
            .hint("Show the selection, or the whole take (Z)");
        if either(ui, button, Modifiers::NONE, Key::Z) {
            let fitted = self
                .place
                .selection
                .as_ref()
                .map(|selection| TimeAxis::fitting(selection, axis.across));
            let closer = fitted.filter(|fitted| (fitted.length / axis.length - 1.0).abs() > 0.01);
            *axis = closer.unwrap_or_else(|| TimeAxis::fitting(&extent(moment.kept), axis.across));
        }
        let pivot = Some(axis.x(self.place.cursor))
            .filter(|&x| axis.across.contains(x))
            .unwrap_or(axis.across.center());
        for (name, icon, signs, factor) in [
            ("Zoom in", Icon::PLUS, "+=", ZOOM_STEP),
            ("Zoom out", Icon::MINUS, "-", 1.0 / ZOOM_STEP),
        ] {
            // Plugin windows report these keys only as text.
            let is_sign = |event: &Event| matches!(event, Event::Text(text) if text.len() == 1 && signs.contains(text.as_str()));
            let keyed = keys_are_free(ui) && ui.input(|input| input.events.iter().any(is_sign));
            if Button::icon(name, icon).clicked(ui) || keyed {
                axis.zoom(factor, pivot);
            }
        }
    }

    fn doubts(&mut self, ui: &mut Ui, axis: &mut TimeAxis, moment: &Moment) {
        let doubts = &moment.kept.doubts;
        let Some(first) = doubts.first() else { return };
        let text = format!("{} doubtful", doubts.len());
        let button = Button::new("Next doubtful bar")
            .text(&text)
            .hint("Go to the next bar that the analyser was unsure of (N)");
        if either(ui, button.coloured(CORAL), Modifiers::NONE, Key::N) {
            let bar = doubts
                .iter()
                .find(|bar| bar.start > self.place.cursor)
                .unwrap_or(first);
            axis.length = axis.length.min((bar.end - bar.start) * BARS_AROUND);
            self.jump(bar.start, axis, moment);
            axis.centre_on(bar.start);
        }
    }

    /// Takes the cursor and the playhead to `time`, and keeps it in view.
    fn jump(&mut self, time: Seconds, axis: &mut TimeAxis, moment: &Moment) {
        self.place.go_to(time);
        match moment.deck {
            Some(deck) => deck.seek(time),
            None => self.stays = true,
        }
        if !(axis.start..axis.end()).contains(&time) {
            axis.centre_on(time);
        }
    }

    pub(super) fn take_keys(&mut self, ui: &Ui, axis: &mut TimeAxis, moment: &mut Moment) {
        self.take_edit_keys(ui, moment);
        let (map, cursor, span) = (&moment.kept.map, self.place.cursor, extent(moment.kept));
        let hair = Seconds(1e-4);
        let targets = [
            (
                Key::ArrowLeft,
                map.beat_before(cursor - hair).map(|beat| beat.time),
            ),
            (
                Key::ArrowRight,
                map.beats_from(cursor + hair).next().map(|beat| beat.time),
            ),
            (Key::Home, Some(span.start)),
            (Key::End, Some(span.end)),
        ];
        for (key, target) in targets {
            if let Some(time) = target.filter(|_| pressed(ui, Modifiers::NONE, key)) {
                self.jump(time, axis, moment);
            }
        }
        if pressed(ui, Modifiers::COMMAND, Key::A) {
            self.place.select(span.start, span.end);
        }
        if self.drag.is_none() && pressed(ui, Modifiers::NONE, Key::Escape) {
            self.place.focus = Focus::Grid;
            self.place.go_to(cursor);
        }
    }
}
