//! The tempo lane: the curve and its points.

use egui::{Painter, Pos2, Rangef, Stroke, Ui, pos2};

use super::lanes::{Blocks, Lanes, source_colour, visible};
use super::place::{Focus, Place};
use crate::editor::axis::TempoAxis;
use crate::editor::look::graph;
use crate::editor::look::palette::{AMBER, INK, TEXT};
use crate::map::{Region, Shape, TempoMap};

/// With less than this many points of width for each region, the curve is drawn as the band of
/// tempi that it covers, and its points can no longer be told apart or grabbed.
const POINT_SPACING: f32 = 6.0;
/// The points between samples of a ramp.
const SAMPLE_SPACING: f32 = 4.0;

impl Lanes {
    pub fn paint_tempo(&self, ui: &Ui, map: &TempoMap, place: &Place) {
        let Some(tempi) = &self.tempi else { return };
        graph::rules(ui, tempi, self.tempo.left() - 8.0 * self.scale, self.tempo);
        let (painter, regions) = (&ui.painter_at(self.tempo), visible(map, &self.axis));
        if !self.shows_points(map) {
            return self.paint_band(painter, tempi, regions);
        }
        let mut points = Vec::new();
        for region in regions {
            self.trace(&mut points, tempi, map, region);
        }
        points.dedup_by(|next, point| (*next - *point).length_sq() < 0.5);
        graph::curve(
            painter,
            points,
            self.tempo.bottom(),
            Stroke::new(1.5 * self.scale, TEXT.gamma_multiply(0.8)),
        );

        let chosen = place
            .region(map)
            .filter(|_| matches!(place.focus, Focus::Point));
        for region in regions {
            let centre = self.point(tempi, region);
            if chosen == Some(region) {
                painter.circle(
                    centre,
                    5.5 * self.scale,
                    AMBER,
                    Stroke::new(1.5 * self.scale, TEXT),
                );
            } else if self.axis.width(region.end() - region.start) >= POINT_SPACING * self.scale {
                painter.circle_filled(centre, 4.5 * self.scale, INK);
                painter.circle_filled(centre, 3.5 * self.scale, source_colour(region.source));
            }
        }
    }

    pub fn shows_points(&self, map: &TempoMap) -> bool {
        visible(map, &self.axis).len() as f32 * POINT_SPACING * self.scale <= self.tempo.width()
    }

    /// Where a region's tempo point is.
    pub fn point(&self, tempi: &TempoAxis, region: &Region) -> Pos2 {
        pos2(self.axis.x(region.start), tempi.y(region.bpm))
    }

    fn trace(&self, points: &mut Vec<Pos2>, tempi: &TempoAxis, map: &TempoMap, region: &Region) {
        let across = self.axis.xs(&(region.start..region.end()));
        if region.shape() == Shape::Hold {
            return points.extend([across.min, across.max].map(|x| pos2(x, tempi.y(region.bpm))));
        }
        let samples = (across.span() / SAMPLE_SPACING).ceil().max(1.0);
        points.extend((0..=samples as u32).filter_map(|sample| {
            let x = across.min + across.span() * sample as f32 / samples;
            // Just inside the region, since its neighbours may be at other tempi.
            let margin = (region.end() - region.start) * 1e-4;
            let time = self
                .axis
                .time(x)
                .max(region.start + margin)
                .min(region.end() - margin);
            Some(pos2(x, tempi.y(map.tempo_at(map.quarters_at(time)?)?)))
        }));
    }

    fn paint_band(&self, painter: &Painter, tempi: &TempoAxis, regions: &[Region]) {
        let mut columns = vec![Rangef::NOTHING; self.tempo.width() as usize + 1];
        let last = columns.len() - 1;
        for region in regions {
            let column = |time| ((self.axis.x(time) - self.tempo.left()) as usize).min(last);
            let (from, to) = (tempi.y(region.bpm), tempi.y(region.end_bpm()));
            for down in &mut columns[column(region.start)..=column(region.end())] {
                *down = Rangef::new(down.min.min(from).min(to), down.max.max(from).max(to));
            }
        }
        let mut blocks = Blocks::on(painter);
        for (column, down) in columns
            .into_iter()
            .enumerate()
            .filter(|(_, down)| down.min <= down.max)
        {
            blocks.line(
                self.tempo.left() + column as f32,
                down.expand(0.5),
                TEXT.gamma_multiply(0.6),
            );
        }
        blocks.paint(painter);
    }
}
