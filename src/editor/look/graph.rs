//! The parts of a tempo graph.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, Ui, pos2};

use super::palette::{MUTED, RULE};
use super::style::{SMALL, medium, scale};
use crate::editor::axis::TempoAxis;
use crate::editor::typed::bpm_text;

/// A line across `plot` at each round tempo, with its number ending at `label_x`.
pub fn rules(ui: &Ui, axis: &TempoAxis, label_x: f32, plot: Rect) {
    let (painter, font) = (ui.painter(), medium(SMALL * scale(ui)));
    for bpm in axis.lines() {
        let y = painter.round_to_pixel_center(axis.y(bpm));
        painter.hline(plot.x_range(), y, Stroke::new(1.0, RULE));
        painter.text(
            pos2(label_x, y),
            Align2::RIGHT_CENTER,
            bpm_text(bpm),
            font.clone(),
            MUTED,
        );
    }
}

/// A line through `points`, with a glow under it that fades towards `floor`.
pub fn curve(painter: &Painter, points: Vec<Pos2>, floor: f32, stroke: Stroke) {
    let highest = points
        .iter()
        .fold(floor - 1.0, |highest, point| highest.min(point.y));
    let mut glow = Mesh::default();
    for (index, &point) in points.iter().enumerate() {
        let height = ((floor - point.y) / (floor - highest)).max(0.0);
        glow.colored_vertex(point, stroke.color.gamma_multiply(0.2 * height));
        glow.colored_vertex(pos2(point.x, floor), Color32::TRANSPARENT);
        if let Some(before) = (2 * index as u32).checked_sub(2) {
            glow.add_triangle(before, before + 1, before + 2);
            glow.add_triangle(before + 1, before + 2, before + 3);
        }
    }
    painter.add(glow);
    painter.line(points, stroke);
}
