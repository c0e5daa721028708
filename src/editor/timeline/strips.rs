//! The thin lanes: regions, markers and doubtful bars.

use std::ops::Range;

use egui::{Align2, Color32, Painter, Rangef, Rect, Stroke, StrokeKind, pos2, vec2};

use super::lanes::{Blocks, Lanes, source_colour, visible};
use super::place::{Focus, Place};
use crate::editor::axis::TimeAxis;
use crate::editor::look::palette::{AMBER, CORAL, INK, LIFTED, TEXT, tint};
use crate::editor::look::style::{SMALL, medium};
use crate::map::{Region, Shape, TempoMap};
use crate::time::Seconds;

/// A region narrower than this, in points, is drawn as one block with its like on both sides.
pub(super) const NARROWEST: f32 = 5.0;
/// The room that a region's tempo needs, and its signature besides.
const TEMPO_WIDTH: f32 = 42.0;
const LABEL_WIDTH: f32 = 110.0;

impl Lanes {
    /// `in_scope` is what the inspector's edits would change.
    pub fn paint_regions(
        &self,
        painter: &Painter,
        map: &TempoMap,
        in_scope: Option<Range<Seconds>>,
    ) {
        let mut blocks = Blocks::on(painter);
        let mut labelled = Vec::new();
        for (across, region, alone) in runs(map, &self.axis, NARROWEST * self.scale) {
            let colour = source_colour(region.source);
            let across = Rangef::new(across.min, across.max - if alone { 1.0 } else { 0.0 });
            blocks.add(across, self.regions.y_range(), tint(colour, 0.24));
            if alone {
                blocks.add(
                    Rangef::new(across.min, across.min + 2.0 * self.scale),
                    self.regions.y_range(),
                    colour,
                );
                labelled.push((across.intersection(self.axis.across), region));
            }
        }
        blocks.paint(painter);
        for (across, region) in labelled
            .into_iter()
            .filter(|(across, _)| across.span() >= TEMPO_WIDTH * self.scale)
        {
            let start = pos2(
                across.min.round() + 6.0 * self.scale,
                self.regions.center().y,
            );
            let text = label(region, across.span() >= LABEL_WIDTH * self.scale);
            painter.text(
                start,
                Align2::LEFT_CENTER,
                text,
                medium(SMALL * self.scale),
                source_colour(region.source),
            );
        }
        if let Some(span) = in_scope {
            let outline = Rect::from_x_y_ranges(self.axis.xs(&span), self.regions.y_range());
            painter.rect_stroke(outline, 0.0, Stroke::new(1.0, TEXT), StrokeKind::Inside);
        }
    }

    pub fn paint_doubts(&self, painter: &Painter, doubts: &[Range<Seconds>]) {
        let mut blocks = Blocks::on(painter);
        let underline = Rangef::new(
            self.ruler.bottom() - 3.0 * self.scale,
            self.ruler.bottom() - 1.0,
        );
        for across in doubtful(doubts, &self.axis) {
            blocks.add(across, underline, CORAL);
            blocks.add(across, self.wave.y_range(), CORAL.gamma_multiply(0.12));
        }
        blocks.paint(painter);
    }

    pub fn paint_markers(&self, painter: &Painter, map: &TempoMap, place: &Place) {
        let markers = map.markers();
        let mut free_from = self.axis.across.min - 200.0 * self.scale;
        for (index, marker) in markers
            .iter()
            .enumerate()
            .take_while(|(_, marker)| marker.time <= self.axis.end())
        {
            let x = self.axis.x(marker.time).round();
            let chosen = matches!(place.focus, Focus::Marker(chosen) if chosen == index);
            if x < free_from && !chosen {
                continue;
            }
            free_from = x + NARROWEST * self.scale;
            let next = markers
                .get(index + 1)
                .map_or(f32::INFINITY, |next| self.axis.x(next.time) - 2.0);
            let (ground, ink): (Color32, Color32) =
                if chosen { (AMBER, INK) } else { (LIFTED, TEXT) };
            let mut flag =
                Rect::from_x_y_ranges(x..=x + 2.0, self.markers.y_range()).shrink2(vec2(0.0, 1.0));
            if next - x >= 24.0 * self.scale {
                let name = painter.layout_no_wrap(
                    marker.name.replace(char::is_control, " "),
                    medium(SMALL * self.scale),
                    ink,
                );
                flag.max.x = (x + name.size().x + 12.0 * self.scale).min(next);
                painter.rect_filled(flag, 2.0 * self.scale, ground);
                let corner = pos2(x + 6.0 * self.scale, flag.center().y - name.size().y / 2.0);
                painter.with_clip_rect(flag).galley(corner, name, ink);
            }
            painter.rect_filled(
                flag.with_max_x(x + 2.0),
                0.0,
                if chosen { AMBER } else { TEXT },
            );
        }
    }
}

/// The regions in the window, with narrow ones of one source run together: where each run is,
/// its first region, and whether that is all of it.
pub(super) fn runs<'a>(
    map: &'a TempoMap,
    axis: &'a TimeAxis,
    narrowest: f32,
) -> impl Iterator<Item = (Rangef, &'a Region, bool)> {
    let shortest = axis.duration(narrowest);
    let narrow = move |region: &Region| region.end() - region.start < shortest;
    let alike = move |a: &Region, b: &Region| a.source == b.source && narrow(a) && narrow(b);
    let mut reached = f32::NEG_INFINITY;
    visible(map, axis).chunk_by(alike).filter_map(move |run| {
        let (first, last) = run.first().zip(run.last())?;
        let across = axis.xs(&(first.start..last.end()));
        (across.max >= reached + 1.0).then(|| {
            reached = across.max;
            (across, first, !narrow(first))
        })
    })
}

/// Where the doubtful bars are in the window, at most one to a point.
pub(super) fn doubtful<'a>(
    doubts: &'a [Range<Seconds>],
    axis: &'a TimeAxis,
) -> impl Iterator<Item = Rangef> {
    let first = doubts.partition_point(|bar| bar.end <= axis.start);
    let mut reached = f32::NEG_INFINITY;
    let shown = doubts[first..]
        .iter()
        .take_while(|bar| bar.start < axis.end())
        .map(|bar| axis.xs(bar));
    shown.filter(move |across| {
        let fresh = across.max >= reached + 1.0;
        reached = if fresh { across.max } else { reached };
        fresh
    })
}

fn label(region: &Region, in_full: bool) -> String {
    let (from, to) = (region.bpm.get(), region.end_bpm().get());
    match (in_full, region.shape()) {
        (false, _) => format!("{from:.1}"),
        (true, Shape::Hold) => format!("{from:.2} · {}", region.signature),
        (true, _) => format!("{from:.1} to {to:.1}"),
    }
}
