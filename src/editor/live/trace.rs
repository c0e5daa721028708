//! The tempo of the last beats, as a line.

use std::collections::VecDeque;

use egui::{Align2, Rect, Stroke, Ui, pos2};

use super::beat_of;
use crate::editor::axis::TempoAxis;
use crate::editor::look::graph;
use crate::editor::look::layout::{Cut, caption, readout};
use crate::editor::look::palette::{FAINT, MINT};
use crate::editor::look::style::{BODY, medium, scale};
use crate::engine::Pulse;
use crate::time::Bpm;

/// How many beats are shown: about a minute.
const BEATS: usize = 128;
/// How many fill the width at first, so that a song's start is more than a speck.
const FEWEST: usize = 32;

#[derive(Default)]
pub struct Trace {
    tempi: VecDeque<Bpm>,
    count: Option<(i64, u32)>,
}

impl Trace {
    /// Adds a point on each new beat. When the clock starts, the search for it is forgotten.
    pub fn record(&mut self, pulse: Option<Pulse>) {
        let pulse = pulse.filter(|pulse| pulse.running);
        let before = std::mem::replace(
            &mut self.count,
            pulse.map(|pulse| (pulse.bar, beat_of(&pulse))),
        );
        if let Some(pulse) = pulse.filter(|_| before != self.count) {
            let excess = if before.is_none() {
                self.tempi.len()
            } else {
                (self.tempi.len() + 1).saturating_sub(BEATS)
            };
            self.tempi.drain(..excess);
            self.tempi.push_back(pulse.bpm);
        }
    }

    pub fn show(&self, ui: &Ui, mut room: Rect) {
        let scale = scale(ui);
        caption(
            ui,
            room.cut_top(14.0 * scale, 2.0 * scale).left_top(),
            Align2::LEFT_TOP,
            "Recent tempo",
        );
        let Some(axis) = TempoAxis::fitting(
            self.tempi.iter().copied(),
            0.02,
            room.y_range(),
            18.0 * scale,
        ) else {
            readout(
                ui,
                room.center(),
                Align2::CENTER_CENTER,
                "Drawn once the clock runs",
                medium(BODY * scale),
                FAINT,
            );
            return;
        };
        let labels = room.cut_left(24.0 * scale, 6.0 * scale);
        graph::rules(ui, &axis, labels.right(), room);
        let pitch = (room.width() - 4.0 * scale) / (self.tempi.len().max(FEWEST) - 1) as f32;
        let point =
            |(beat, &bpm): (usize, &Bpm)| pos2(room.left() + pitch * beat as f32, axis.y(bpm));
        let points: Vec<_> = self.tempi.iter().enumerate().map(point).collect();
        if let Some(&last) = points.last() {
            ui.painter().circle_filled(last, 3.5 * scale, MINT);
        }
        graph::curve(
            ui.painter(),
            points,
            room.bottom(),
            Stroke::new(2.0 * scale, MINT),
        );
    }
}
