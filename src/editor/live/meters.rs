//! The input's level and the follower's confidence.

use egui::{Align2, Color32, Rect, Ui};

use crate::editor::look::layout::{Cut, caption, readout};
use crate::editor::look::palette::{AMBER, CORAL, MINT, RAISED, TEXT};
use crate::editor::look::style::{SMALL, bold, scale};
use crate::engine::{Snapshot, Source};

/// The dB that the level meter spans, up to full scale.
const RANGE_DB: u32 = 60;
/// Below this confidence the follower is guessing.
const UNSURE: f32 = 0.5;

/// A peak as whole dB above the meter's floor.
pub fn meter_steps(level: f32) -> u32 {
    ((20.0 * level.log10() + RANGE_DB as f32).round() as u32).min(RANGE_DB)
}

pub(super) fn show(ui: &Ui, mut room: Rect, live: &Snapshot, source: Source) {
    let steps = meter_steps(live.level);
    let (level, colour) = match RANGE_DB - steps {
        0 => ("0 dB".into(), CORAL),
        RANGE_DB => ("–".into(), MINT),
        below => (format!("−{below} dB"), MINT),
    };
    meter(
        ui,
        room.cut_top(room.height() / 2.0, 0.0),
        "Input",
        &level,
        steps as f32 / RANGE_DB as f32,
        colour,
    );
    let colour = if live.confidence < UNSURE {
        AMBER
    } else {
        MINT
    };
    meter(
        ui,
        room,
        "Confidence",
        &if source == Source::Listen {
            format!("{:.0}%", live.confidence * 100.0)
        } else {
            "–".into()
        },
        live.confidence,
        colour,
    );
}

fn meter(ui: &Ui, room: Rect, name: &str, value: &str, share: f32, colour: Color32) {
    let scale = scale(ui);
    let mut room = room.shrink2(egui::vec2(0.0, (room.height() - 26.0 * scale) / 2.0));
    let track = room.cut_bottom(8.0 * scale, 4.0 * scale);
    caption(ui, room.left_center(), Align2::LEFT_CENTER, name);
    readout(
        ui,
        room.right_center(),
        Align2::RIGHT_CENTER,
        value,
        bold((SMALL + 1.0) * scale),
        TEXT,
    );
    ui.painter().rect_filled(track, 2.0 * scale, RAISED);
    if share > 0.0 {
        let filled = track.with_max_x(track.left() + track.width() * share.min(1.0));
        ui.painter().rect_filled(filled, 2.0 * scale, colour);
    }
}
