//! What can be grabbed in the lanes, and the edit that dragging it makes.

use egui::{CursorIcon, Pos2};

use super::grid::{BAR_SPACING, BEAT_SPACING};
use super::lanes::{Lanes, visible};
use super::place::{Place, Reach, bar_at, marker_near};
use super::snap::Snap;
use super::strips::NARROWEST;
use super::{Timeline, Tool};
use crate::map::{Edit, Marker, Scope, Shape, TempoMap};
use crate::take::Snapshot;
use crate::time::{Bpm, Seconds};

/// How near to a line or a point the pointer grabs it, in points.
const GRIP: f32 = 5.0;
/// How near to a beat or an onset a dragged line is pulled onto it.
pub(super) const MAGNET: f32 = 8.0;
/// How far along its flag a marker can be grabbed.
const FLAG: f32 = 60.0;

/// Regions are known by their times here, since their numbers may change while the band plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grab {
    /// Nothing in particular: a drag selects.
    Time,
    Downbeat {
        at: Seconds,
        carries: bool,
    },
    Beat(Seconds),
    Boundary(Seconds),
    Region,
    Marker(usize),
    Point(Seconds),
    Drawing,
}

pub(super) struct Drag {
    pub grab: Grab,
    pub from: Seconds,
    /// The pointer's height as the drag began.
    from_y: f32,
    drawn: Vec<(Seconds, Bpm)>,
    pub edit: Option<Edit>,
}

impl Grab {
    pub fn at(pointer: Pos2, lanes: &Lanes, map: &TempoMap, timeline: &Timeline) -> Self {
        let time = lanes.axis.time(pointer.x);
        let near = |at: Seconds| (lanes.axis.x(at) - pointer.x).abs() <= GRIP * lanes.scale;
        let found = if lanes.markers.contains(pointer) {
            let flag = |marker: &Marker| {
                (0.0..FLAG * lanes.scale).contains(&(pointer.x - lanes.axis.x(marker.time)))
            };
            let on_line = marker_near(map, time).filter(|&index| near(map.markers()[index].time));
            on_line
                .or_else(|| map.markers().iter().rposition(flag))
                .map(Self::Marker)
        } else if lanes.regions.contains(pointer) {
            map.region_at(time).and_then(|index| {
                let region = &map.regions()[index];
                let wide =
                    lanes.axis.width(region.end() - region.start) >= 3.0 * NARROWEST * lanes.scale;
                let edge = [region.start, region.end()]
                    .into_iter()
                    .find(|&edge| wide && near(edge));
                edge.map(Self::Boundary).or((region.start..region.end())
                    .contains(&time)
                    .then_some(Self::Region))
            })
        } else if lanes.wave.contains(pointer) && timeline.place.tapping().is_none() {
            Self::line(pointer, lanes, map)
                .filter(|&(at, _)| near(at))
                .map(|(_, grab)| grab)
        } else if lanes.tempo.contains(pointer) && timeline.tool != Tool::Select {
            Some(Self::Drawing)
        } else if lanes.tempo.contains(pointer) {
            Self::point(pointer, lanes, map)
        } else {
            None
        };
        found.unwrap_or(Self::Time)
    }

    /// The nearest bar or beat line of those that are drawn.
    fn line(pointer: Pos2, lanes: &Lanes, map: &TempoMap) -> Option<(Seconds, Self)> {
        let time = lanes.axis.time(pointer.x);
        let (bar, beat) = bar_at(map, time).zip(map.nearest_beat(time))?;
        if beat.position > 1 && lanes.beat_pitch(&bar) >= 2.0 * BEAT_SPACING * lanes.scale {
            return Some((beat.time, Self::Beat(beat.time)));
        }
        let at = if time - bar.start < bar.end - time {
            bar.start
        } else {
            bar.end
        };
        let carries = pointer.y < lanes.wave.center().y;
        let drawn = lanes.axis.width(bar.end - bar.start) >= BAR_SPACING * lanes.scale
            && Some(at) < map.end();
        drawn.then_some((at, Self::Downbeat { at, carries }))
    }

    fn point(pointer: Pos2, lanes: &Lanes, map: &TempoMap) -> Option<Self> {
        let tempi = lanes.tempi.as_ref().filter(|_| lanes.shows_points(map))?;
        let distances = visible(map, &lanes.axis)
            .iter()
            .map(|region| (lanes.point(tempi, region).distance(pointer), region));
        let (distance, region) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= MAGNET * lanes.scale).then_some(Self::Point(region.start))
    }

    /// The pointer's shape over it, and what it can do there.
    pub fn guide(self) -> (CursorIcon, &'static str) {
        use CursorIcon::{Crosshair, Default, Grab, ResizeHorizontal};
        match self {
            Self::Time => (
                Default,
                "Click to place the cursor, drag to select, right-click to edit. The wheel zooms.",
            ),
            Self::Downbeat { carries: true, .. } => (
                ResizeHorizontal,
                "Drag to move this downbeat and the bars after it. Lower down, it moves alone.",
            ),
            Self::Downbeat { .. } => (
                ResizeHorizontal,
                "Drag to move this downbeat alone. Higher up, the bars after it come along.",
            ),
            Self::Beat(_) => (
                ResizeHorizontal,
                "Drag to place this beat. Hold Alt not to snap.",
            ),
            Self::Boundary(_) => (ResizeHorizontal, "Drag to move where the region begins."),
            Self::Region => (
                Grab,
                "Click to edit this region, drag to shift its beats, double-click to select it.",
            ),
            Self::Marker(_) => (Grab, "Click to rename or pin this marker, drag to move it."),
            Self::Point(_) => (
                Grab,
                "Drag this tempo point, click to type it, double-click to delete it.",
            ),
            Self::Drawing => (
                Crosshair,
                "Drag to draw the tempo. Later bars move in time, as in a DAW.",
            ),
        }
    }
}

impl Drag {
    pub fn new(grab: Grab, origin: Pos2, lanes: &Lanes) -> Self {
        Self {
            grab,
            from: lanes.axis.time(origin.x),
            from_y: origin.y,
            drawn: Vec::new(),
            edit: None,
        }
    }

    /// Works out the edit for the pointer's new position.
    pub fn reach(
        &mut self,
        pointer: Pos2,
        lanes: &Lanes,
        (tool, snap): (Tool, Snap),
        place: &Place,
        kept: &Snapshot,
    ) {
        let map = &kept.map;
        let time = lanes.axis.time(pointer.x);
        let (by, magnet) = (time - self.from, lanes.axis.duration(MAGNET * lanes.scale));
        // A line is not pulled back onto itself, or it could never be moved a little.
        let moved = |at: Seconds| {
            Some(snap.pull(kept, at + by, magnet))
                .filter(|&to| to != at)
                .unwrap_or(at + by)
        };
        let bpm = |y: f32| {
            lanes
                .tempi
                .map(|tempi| Bpm::clamped((tempi.bpm(y).get() * 10.0).round() / 10.0))
        };
        self.edit = match self.grab {
            Grab::Time => None,
            Grab::Downbeat { at, carries } => {
                let selected = place.reach == Reach::Selection
                    && place.span(map).is_some_and(|span| span.contains(&at));
                let carry = carries.then(|| {
                    if selected {
                        place.scope()
                    } else {
                        Scope::From(at)
                    }
                });
                Some(Edit::MoveDownbeat {
                    from: at,
                    to: moved(at),
                    carry,
                })
            }
            Grab::Beat(at) => Some(Edit::PlaceBeat {
                from: at,
                to: moved(at),
            }),
            Grab::Boundary(at) => {
                let region = map
                    .region_at(at)
                    .map(|index| index + usize::from(Some(at) >= map.end()));
                region.map(|region| Edit::MoveBoundary {
                    region,
                    to: moved(at),
                })
            }
            Grab::Region => map.nearest_beat(self.from).map(|beat| Edit::Translate {
                scope: place.scope(),
                by: moved(beat.time) - beat.time,
            }),
            Grab::Marker(index) => map.markers().get(index).map(|marker| Edit::ChangeMarker {
                index,
                marker: Marker {
                    time: moved(marker.time),
                    ..marker.clone()
                },
            }),
            Grab::Point(at) => map.region_at(at).and_then(|point| {
                let time = if by.abs() < magnet {
                    at
                } else {
                    snap.pull(kept, at + by, Seconds(f64::INFINITY))
                };
                let held = map.regions()[point].bpm;
                let rise = pointer.y - self.from_y;
                let bpm = if rise == 0.0 {
                    held
                } else {
                    bpm(lanes.tempi?.y(held) + rise)?
                };
                Some(Edit::MovePoint { point, time, bpm })
            }),
            Grab::Drawing => bpm(self.from_y)
                .zip(bpm(pointer.y))
                .and_then(|(first, last)| {
                    let on_grid = |time| snap.pull(kept, time, Seconds(f64::INFINITY));
                    self.draw(tool, (on_grid(self.from), first), (on_grid(time), last))
                }),
        };
    }

    fn draw(&mut self, tool: Tool, first: (Seconds, Bpm), last: (Seconds, Bpm)) -> Option<Edit> {
        if tool != Tool::Pencil || self.drawn.is_empty() {
            self.drawn = vec![first];
        }
        // Going back over a stroke draws it anew.
        let before = self.drawn.last()?.0;
        let (low, high) = (before.min(last.0), before.max(last.0));
        self.drawn
            .retain(|&(time, _)| time != last.0 && !(low < time && time < high));
        self.drawn.push(last);
        let shape = if tool == Tool::Curve {
            Shape::Cubic
        } else {
            Shape::Linear
        };
        (self.drawn.len() > 1).then(|| Edit::DrawTempo {
            points: self.drawn.clone(),
            shape,
        })
    }
}
