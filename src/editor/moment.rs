//! All that one frame is drawn from, and all that it may change.

use std::ops::Range;
use std::sync::Arc;

use egui::{Key, Modifiers, Popup, Ui};

use super::look::field::field;
use super::status::Status;
use super::{Deck, Desk};
use crate::engine::{self, Controls};
use crate::map::Edit;
use crate::take::{self, Take};
use crate::time::Seconds;

pub(super) struct Moment<'a> {
    pub desk: &'a dyn Desk,
    pub take: &'a Take,
    pub deck: Option<&'a Arc<Deck>>,
    /// The take as the frame began.
    pub kept: &'a take::Snapshot,
    pub live: engine::Snapshot,
    /// Sent back at the end of the frame, if changed.
    pub controls: Controls,
    pub status: &'a mut Status,
}

impl Moment<'_> {
    /// Edits the map, or says why not. Returns whether it did.
    pub fn edit(&mut self, edit: &Edit) -> bool {
        self.status.check(self.take.edit(edit)).is_some()
    }

    /// The time in the take that is being heard.
    pub fn playhead(&self) -> Option<Seconds> {
        let late = self
            .deck
            .filter(|deck| deck.is_playing())
            .map(|deck| deck.latency());
        Some(self.live.playhead? - late.unwrap_or_default())
    }

    /// Shows a field, and gives what was typed in it if `read` takes it. If not, says why.
    pub fn ask<T, E: ToString>(
        &mut self,
        ui: &mut Ui,
        (name, width): (&str, f32),
        shown: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        let typed = field(ui, name, shown, width)?;
        self.status
            .check(read(&typed).map_err(|why| format!("{name}: {}", why.to_string())))
    }

    /// The space bar plays and stops the application in every view. In a plugin it is the host's.
    pub fn run_deck(&self, ui: &Ui) {
        let Some(deck) = self.deck else { return };
        deck.set_end(extent(self.kept).end);
        if pressed(ui, Modifiers::NONE, Key::Space) {
            deck.set_playing(!deck.is_playing());
        }
    }
}

/// From the take's first beat, frame or marker to its last.
pub(super) fn extent(kept: &take::Snapshot) -> Range<Seconds> {
    let (map, markers) = (&kept.map, kept.map.markers());
    let beats = map.start().zip(map.end()).map(|(start, end)| start..end);
    let named = markers
        .first()
        .zip(markers.last())
        .map(|(first, last)| first.time..last.time);
    let spans = [beats, named, kept.evidence.span()].into_iter().flatten();
    spans
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or_default()
}

/// Whether no field, menu or dialog has the keyboard, nor had it as the frame began: the Enter or
/// Escape that leaves a field is not a shortcut as well.
pub(super) fn keys_are_free(ui: &Ui) -> bool {
    !keys_are_taken(ui) && !ui.data(|data| data.get_temp(taken_id())).unwrap_or(false)
}

/// Notes who has the keyboard, for the next frame.
pub(super) fn end_frame(ui: &Ui) {
    let taken = keys_are_taken(ui);
    ui.data_mut(|data| data.insert_temp(taken_id(), taken));
}

fn taken_id() -> egui::Id {
    egui::Id::unique("keys taken")
}

fn keys_are_taken(ui: &Ui) -> bool {
    let ctx = ui.ctx();
    ctx.egui_wants_keyboard_input()
        || Popup::is_any_open(ctx)
        || ctx.memory(|memory| memory.top_modal_layer().is_some())
}

/// Whether a shortcut was pressed.
pub(super) fn pressed(ui: &Ui, modifiers: Modifiers, key: Key) -> bool {
    keys_are_free(ui) && ui.input_mut(|input| input.consume_key(modifiers, key))
}
