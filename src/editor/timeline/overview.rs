//! The whole take in a strip, which is also the scroll bar.

use std::ops::Range;

use egui::{Align2, Rangef, Rect, Stroke, StrokeKind, Ui, vec2};

use super::lanes::{Blocks, Lanes, source_colour};
use super::strips::{doubtful, runs};
use super::wave::Levels;
use crate::editor::axis::TimeAxis;
use crate::editor::look::palette::{CORAL, INK, MUTED, TEXT};
use crate::editor::look::style::{SMALL, medium};
use crate::editor::moment::Moment;
use crate::map::TempoMap;
use crate::time::Seconds;

impl Lanes {
    pub fn paint_overview(
        &self,
        ui: &Ui,
        levels: &Levels,
        map: &TempoMap,
        span: &Range<Seconds>,
        moment: &Moment,
    ) {
        let (painter, strip) = (&ui.painter_at(self.overview), self.overview);
        let whole = TimeAxis::fitting(span, self.axis.across);
        let down = strip.y_range().shrink(4.0 * self.scale);
        levels.paint(
            painter,
            (&whole, down),
            2.0 * self.scale.floor(),
            map,
            moment.kept,
        );

        let mut blocks = Blocks::on(painter);
        let edge = 2.0 * self.scale;
        for (across, region, _) in runs(map, &whole, f32::INFINITY) {
            blocks.add(
                across,
                Rangef::new(strip.bottom() - edge, strip.bottom()),
                source_colour(region.source).gamma_multiply(0.7),
            );
        }
        for across in doubtful(&moment.kept.doubts, &whole) {
            blocks.add(across, Rangef::new(strip.top(), strip.top() + edge), CORAL);
        }
        if let Some(playhead) = moment.playhead() {
            blocks.line(whole.x(playhead), strip.y_range(), TEXT);
        }
        blocks.paint(painter);

        let length = painter.layout_no_wrap(span.end.text(0), medium(SMALL * self.scale), MUTED);
        let label = Align2::RIGHT_CENTER.anchor_size(
            strip.right_center() - vec2(6.0 * self.scale, 0.0),
            length.size(),
        );
        painter.rect_filled(label.expand2(vec2(4.0 * self.scale, 0.0)), edge, INK);
        painter.galley(label.min, length, MUTED);
        if self.axis.length < whole.length {
            let shown = whole.xs(&(self.axis.start..self.axis.end()));
            let handle = Rect::from_x_y_ranges(
                shown.expand(edge).intersection(strip.x_range()),
                strip.y_range(),
            );
            painter.rect(
                handle,
                3.0 * self.scale,
                TEXT.gamma_multiply(0.12),
                Stroke::new(1.0, TEXT),
                StrokeKind::Inside,
            );
        }
    }
}
