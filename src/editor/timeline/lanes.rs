//! The lanes of the timeline, from top to bottom, and what is drawn across all of them.

use std::ops::Range;

use egui::{Align2, Color32, Mesh, Painter, Rangef, Rect, Shape, Stroke, Ui, pos2};

use super::{Timeline, Tool};
use crate::editor::axis::{TempoAxis, TimeAxis};
use crate::editor::look::layout::{Cut, caption};
use crate::editor::look::palette::{AMBER, INK, MINT, TEXT, VIOLET};
use crate::editor::moment::Moment;
use crate::map::{Region, Source, TempoMap};
use crate::time::Seconds;

/// The width of the labels beside the lanes.
const GUTTER: f32 = 44.0;
/// The least room above and below the tempo curve, as a share of the tempo: little for reading
/// it, more for drawing a new one.
const ROOM_TO_READ: f64 = 0.025;
const ROOM_TO_DRAW: f64 = 0.25;

pub(super) struct Lanes {
    pub scale: f32,
    pub axis: TimeAxis,
    pub tempi: Option<TempoAxis>,
    pub markers: Rect,
    pub ruler: Rect,
    pub regions: Rect,
    pub wave: Rect,
    pub tempo: Rect,
    pub overview: Rect,
}

impl Lanes {
    pub fn across(room: Rect, scale: f32) -> Rangef {
        Rangef::new((room.left() + GUTTER * scale).round(), room.right().round())
    }

    /// The tempo axis fits `map`, which is never a preview, so that it holds still under a drag.
    pub fn new(
        room: Rect,
        scale: f32,
        axis: TimeAxis,
        timeline: &Timeline,
        map: &TempoMap,
    ) -> Self {
        let mut room = Rect::from_x_y_ranges(axis.across, room.y_range());
        let overview = room.cut_bottom(22.0 * scale, 8.0 * scale);
        let markers = room.cut_top(18.0 * scale, 0.0);
        let ruler = room.cut_top(22.0 * scale, 0.0);
        let regions = room.cut_top(20.0 * scale, 2.0 * scale);
        let tempo = room.cut_bottom(room.height() * 0.42, 4.0 * scale);
        let tempi = visible(map, &axis)
            .iter()
            .flat_map(|region| [region.bpm, region.end_bpm()]);
        let spare = if timeline.tool == Tool::Select {
            ROOM_TO_READ
        } else {
            ROOM_TO_DRAW
        };
        let down = Rangef::new(tempo.top() + 14.0 * scale, tempo.bottom() - 2.0 * scale);
        let tempi = TempoAxis::fitting(tempi, spare, down, 22.0 * scale);
        Self {
            scale,
            axis,
            tempi,
            markers,
            ruler,
            regions,
            wave: room,
            tempo,
            overview,
        }
    }

    /// The lanes that scroll together.
    pub fn all(&self) -> Rect {
        self.markers.union(self.tempo)
    }

    pub fn paint(
        &self,
        ui: &Ui,
        timeline: &Timeline,
        map: &TempoMap,
        span: &Range<Seconds>,
        moment: &Moment,
    ) {
        for well in [self.wave, self.tempo, self.overview] {
            ui.painter().rect_filled(well, 3.0 * self.scale, INK);
        }
        let left = self.axis.across.min - GUTTER * self.scale;
        let tempo_title = self.tempo.with_max_y(self.tempo.top() + 14.0 * self.scale);
        for (lane, title) in [
            (self.markers, "Mark"),
            (self.ruler, "Bar"),
            (self.regions, "Grid"),
            (tempo_title, "BPM"),
            (self.overview, "Take"),
        ] {
            caption(ui, pos2(left, lane.center().y), Align2::LEFT_CENTER, title);
        }
        let painter = &ui.painter_at(self.all());
        let place = &timeline.place;
        self.paint_doubts(painter, &moment.kept.doubts);
        self.paint_wave(painter, &timeline.levels, map, moment.kept);
        self.paint_grid(painter, map, timeline.accents_only);
        self.paint_regions(
            painter,
            map,
            place.span(map).filter(|_| timeline.drag.is_none()),
        );
        self.paint_tempo(ui, map, place);
        self.paint_markers(painter, map, place);

        let down = Rangef::new(self.ruler.top(), self.tempo.bottom());
        if let Some(selection) = &place.selection {
            let across = self.axis.xs(selection);
            painter.rect_filled(
                Rect::from_x_y_ranges(across, down),
                0.0,
                TEXT.gamma_multiply(0.09),
            );
            painter.vline(
                painter.round_to_pixel_center(across.max),
                down,
                Stroke::new(1.0, AMBER),
            );
        }
        self.needle(painter, place.cursor, down, AMBER);
        if let Some(tapping) = place.tapping() {
            tapping.paint(painter, self);
        }
        if let Some(playhead) = moment.playhead() {
            self.needle(painter, playhead, down, TEXT);
        }
        self.paint_overview(ui, &timeline.levels, map, span, moment);
    }

    /// A line down the lanes, with a head.
    fn needle(&self, painter: &Painter, time: Seconds, down: Rangef, colour: Color32) {
        let (x, size) = (
            painter.round_to_pixel_center(self.axis.x(time)),
            4.5 * self.scale,
        );
        if self.axis.across.contains(x) {
            painter.vline(x, down, Stroke::new(self.scale.floor(), colour));
            let top = down.min - size;
            let head = vec![
                pos2(x - size, top),
                pos2(x + size, top),
                pos2(x, top + 1.4 * size),
            ];
            painter.add(Shape::convex_polygon(head, colour, Stroke::NONE));
        }
    }
}

/// The regions that reach into the window.
pub(super) fn visible<'a>(map: &'a TempoMap, axis: &TimeAxis) -> &'a [Region] {
    let range = map.region_at(axis.start).zip(map.region_at(axis.end()));
    range.map_or(&[], |(first, last)| &map.regions()[first..=last])
}

pub(super) fn source_colour(source: Source) -> Color32 {
    match source {
        Source::Analyser => MINT,
        Source::File => VIOLET,
        Source::User => AMBER,
    }
}

/// Many plain rectangles as one shape, which costs far less than a shape for each.
pub(super) struct Blocks {
    mesh: Mesh,
    pixels_per_point: f32,
}

impl Blocks {
    pub fn on(painter: &Painter) -> Self {
        Self {
            mesh: Mesh::default(),
            pixels_per_point: painter.pixels_per_point(),
        }
    }

    /// Adds one on whole pixels, and at least one pixel each way.
    pub fn add(&mut self, across: Rangef, down: Rangef, colour: Color32) {
        let whole = |range: Rangef| {
            let min = (range.min * self.pixels_per_point).round();
            let max = (range.max * self.pixels_per_point).round().max(min + 1.0);
            Rangef::new(min / self.pixels_per_point, max / self.pixels_per_point)
        };
        let rect = Rect::from_x_y_ranges(whole(across), whole(down));
        self.mesh.add_colored_rect(rect, colour);
    }

    /// Adds a vertical line one point wide.
    pub fn line(&mut self, x: f32, down: Rangef, colour: Color32) {
        self.add(Rangef::point(x).expand(0.5), down, colour);
    }

    pub fn paint(self, painter: &Painter) {
        painter.add(self.mesh);
    }
}
