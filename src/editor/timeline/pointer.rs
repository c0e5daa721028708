//! Clicks, drags and the wheel over the lanes.

use std::ops::Range;

use egui::{Key, Modifiers, PointerButton, Popup, Pos2, Response, Role, Sense, Ui, WidgetInfo};

use super::Timeline;
use super::action::Action;
use super::drag::{Drag, Grab, MAGNET};
use super::lanes::Lanes;
use super::place::{Focus, bar_at};
use super::snap::Snap;
use crate::editor::axis::TimeAxis;
use crate::editor::moment::Moment;
use crate::editor::typed::bpm_text;
use crate::map::Edit;
use crate::time::{Bpm, Seconds};

/// The points of wheel travel that double the zoom.
const WHEEL_PER_DOUBLING: f32 = 120.0;
/// How fast a drag beyond the lanes' ends scrolls, in points a second for each point beyond.
const EDGE_SCROLL: f32 = 12.0;

impl Timeline {
    pub(super) fn take_pointer(
        &mut self,
        ui: &Ui,
        lanes: &Lanes,
        span: &Range<Seconds>,
        axis: &mut TimeAxis,
        moment: &mut Moment,
    ) {
        let named = [
            (lanes.markers, "Marker lane"),
            (lanes.ruler, "Ruler"),
            (lanes.regions, "Region lane"),
            (lanes.wave, "Waveform"),
            (lanes.tempo, "Tempo lane"),
        ];
        for (rect, name) in named {
            let response = surface(ui, rect, name);
            self.hover(ui, &response, lanes, moment);
            self.click(ui, &response, lanes, moment);
            self.pull(ui, &response, lanes, axis, moment);
            Popup::context_menu(&response).show(|ui| self.edit_menu(ui, moment));
        }
        let before = *axis;
        let overview = surface(ui, lanes.overview, "Overview");
        if let Some(pointer) = overview.interact_pointer_pos() {
            axis.centre_on(TimeAxis::fitting(span, axis.across).time(pointer.x));
        }
        if let Some(pointer) = ui
            .ctx()
            .pointer_hover_pos()
            .filter(|_| ui.rect_contains_pointer(lanes.all().union(lanes.overview)))
        {
            let (wheel, pinch, pan) = ui.input(|input| {
                let pan = if input.pointer.middle_down() {
                    input.pointer.delta().x
                } else {
                    0.0
                };
                (input.smooth_scroll_delta(), input.zoom_delta(), pan)
            });
            axis.zoom(pinch * (wheel.y / WHEEL_PER_DOUBLING).exp2(), pointer.x);
            axis.start -= axis.duration(wheel.x + pan);
        }
        // Looking elsewhere while the music plays would otherwise be undone at once.
        let left_behind = moment
            .playhead()
            .is_some_and(|playhead| !(axis.start..axis.end()).contains(&playhead));
        self.stays |=
            *axis != before && left_behind && moment.live.pulse.is_some_and(|pulse| pulse.running);
    }

    fn snap_now(&self, ui: &Ui) -> Snap {
        if ui.input(|input| input.modifiers.alt) {
            Snap::Off
        } else {
            self.snap
        }
    }

    /// The pointer's time for a cursor or a selection, which lie on beats wherever there are any.
    fn time_at(&self, ui: &Ui, time: Seconds, lanes: &Lanes, moment: &Moment) -> Seconds {
        let map = &moment.kept.map;
        let mapped = map.start() <= Some(time) && Some(time) <= map.end();
        let snap = self.snap_now(ui);
        let reach = if mapped && snap == Snap::Beats {
            Seconds(f64::INFINITY)
        } else {
            lanes.axis.duration(MAGNET * lanes.scale)
        };
        snap.pull(moment.kept, time, reach)
    }

    fn hover(&self, ui: &Ui, response: &Response, lanes: &Lanes, moment: &mut Moment) {
        let Some(pointer) = response.hover_pos().filter(|_| self.drag.is_none()) else {
            return;
        };
        let grab = Grab::at(pointer, lanes, &moment.kept.map, self);
        let (cursor, hint) = grab.guide();
        ui.ctx().set_cursor_icon(cursor);
        moment.status.hint(match grab {
            Grab::Time if lanes.tempo.contains(pointer) => "Double-click to add a tempo point.",
            Grab::Time if lanes.markers.contains(pointer) => "Double-click to add a marker.",
            Grab::Time if lanes.wave.contains(pointer) && self.place.tapping().is_some() => {
                "Click to mark a beat, or to take a mark away."
            }
            _ => hint,
        });
    }

    fn click(&mut self, ui: &Ui, response: &Response, lanes: &Lanes, moment: &mut Moment) {
        let clicked = response.clicked() || response.secondary_clicked();
        let Some(pointer) = response.interact_pointer_pos().filter(|_| clicked) else {
            return;
        };
        let (map, pointed) = (&moment.kept.map, lanes.axis.time(pointer.x));
        let (grab, time) = (
            Grab::at(pointer, lanes, map, self),
            self.time_at(ui, pointed, lanes, moment),
        );
        let snap = self.snap_now(ui);
        match (grab, &mut self.place.focus) {
            (Grab::Time, Focus::Tapping(tapping))
                if lanes.wave.contains(pointer) && response.clicked() =>
            {
                tapping.toggle(
                    pointed,
                    lanes.axis.duration(MAGNET * lanes.scale),
                    snap,
                    moment.kept,
                );
            }
            (Grab::Marker(index), focus) => *focus = Focus::Marker(index),
            (Grab::Point(at), _) => {
                self.place.go_to(at);
                self.place.focus = Focus::Point;
            }
            _ if response.secondary_clicked()
                && self
                    .place
                    .selection
                    .as_ref()
                    .is_some_and(|span| span.contains(&pointed)) => {}
            _ if ui.input(|input| input.modifiers.shift) => {
                self.place.select(self.place.cursor, time)
            }
            (Grab::Region, _) => self
                .place
                .go_to(map.beat_before(pointed).map_or(time, |beat| beat.time)),
            _ => {
                self.place.go_to(time);
                if let Some(deck) = moment
                    .deck
                    .filter(|deck| !deck.is_playing() || lanes.ruler.contains(pointer))
                {
                    deck.seek(time);
                }
            }
        }
        if response.double_clicked() && self.place.tapping().is_none() {
            self.double_click(grab, pointer, time, lanes, moment);
        }
    }

    fn double_click(
        &mut self,
        grab: Grab,
        pointer: Pos2,
        time: Seconds,
        lanes: &Lanes,
        moment: &mut Moment,
    ) {
        let map = &moment.kept.map;
        match (grab, lanes.tempi) {
            (Grab::Point(_), _) => self.act(Action::Delete, moment),
            (Grab::Marker(_), _) => {}
            (Grab::Region, _) => {
                if let Some(region) = self.place.region(map) {
                    self.place.select(region.start, region.end());
                }
            }
            (_, Some(tempi)) if lanes.tempo.contains(pointer) => {
                let bpm = Bpm::clamped((tempi.bpm(pointer.y).get() * 10.0).round() / 10.0);
                if moment.edit(&Edit::AddPoint { time, bpm }) {
                    self.after(&Edit::AddPoint { time, bpm }, moment);
                }
            }
            _ if lanes.markers.contains(pointer) => self.act(Action::AddMarker, moment),
            _ => {
                if let Some(bar) = bar_at(map, lanes.axis.time(pointer.x)) {
                    self.place.select(bar.start, bar.end);
                }
            }
        }
    }

    fn pull(
        &mut self,
        ui: &Ui,
        response: &Response,
        lanes: &Lanes,
        axis: &mut TimeAxis,
        moment: &mut Moment,
    ) {
        if let Some(origin) = ui
            .input(|input| input.pointer.press_origin())
            .filter(|_| response.drag_started_by(PointerButton::Primary))
        {
            let drag = Drag::new(
                Grab::at(origin, lanes, &moment.kept.map, self),
                origin,
                lanes,
            );
            if drag.grab == Grab::Region
                && !self
                    .place
                    .span(&moment.kept.map)
                    .is_some_and(|span| span.contains(&drag.from))
            {
                self.place.go_to(drag.from);
            }
            self.drag = Some(drag);
        }
        if ui.input(|input| input.key_pressed(Key::Escape)) && self.drag.take().is_some() {
            ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
        }
        let active = response.dragged() || response.drag_stopped();
        let Some(mut drag) = self.drag.take_if(|_| active) else {
            return;
        };
        if let Some(pointer) = response.interact_pointer_pos() {
            let beyond = pointer.x - axis.across.clamp(pointer.x);
            if beyond != 0.0 {
                axis.start += axis
                    .duration(beyond * EDGE_SCROLL * ui.input(|input| input.stable_dt.min(0.1)));
                ui.ctx().request_repaint();
            }
            drag.reach(
                pointer,
                lanes,
                (self.tool, self.snap_now(ui)),
                &self.place,
                moment.kept,
            );
            if drag.grab == Grab::Time {
                let [from, to] = [drag.from, lanes.axis.time(pointer.x)]
                    .map(|time| self.time_at(ui, time, lanes, moment));
                self.place.select(from, to);
            }
            ui.ctx().set_cursor_icon(drag.grab.guide().0);
        }
        match &drag.edit {
            Some(edit) if response.drag_stopped() && moment.edit(edit) => self.after(edit, moment),
            Some(edit) => moment.status.hint(reading(edit)),
            None => {}
        }
        self.drag = (!response.drag_stopped()).then_some(drag);
    }

    /// Puts the cursor on what `edit` has just changed, ready for the next step.
    pub(super) fn after(&mut self, edit: &Edit, moment: &Moment) {
        let (before, map) = (&moment.kept.map, &moment.take.snapshot().map);
        match *edit {
            Edit::MoveDownbeat { to, .. } => {
                let corrected = bar_at(map, to).and_then(|bar| map.bar((bar.number - 1).max(1)));
                self.place.go_to(corrected.map_or(to, |bar| bar.start));
            }
            Edit::PlaceBeat { to, .. } | Edit::MoveBoundary { to, .. } => self.place.go_to(to),
            Edit::AddPoint { time, .. } | Edit::MovePoint { time, .. } => {
                // The point keeps its place in the music, which a ramp before it moves in time.
                self.place.go_to(
                    before
                        .quarters_at(time)
                        .and_then(|position| map.time_at(position))
                        .unwrap_or(time),
                );
                self.place.focus = Focus::Point;
            }
            Edit::AddMarker(ref marker) | Edit::ChangeMarker { ref marker, .. } => {
                self.place.focus_marker(map, marker.time)
            }
            _ => {}
        }
    }
}

fn surface(ui: &Ui, rect: egui::Rect, name: &str) -> Response {
    // Not focusable, or it would take the shortcuts for itself.
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}

/// The numbers of a drag under way.
fn reading(edit: &Edit) -> String {
    let shift = |by: Seconds| format!("{:+.0} ms", by.0 * 1e3);
    let numbers = match *edit {
        Edit::MoveDownbeat { from, to, .. } | Edit::PlaceBeat { from, to } => {
            format!("{} ({})", to.text(3), shift(to - from))
        }
        Edit::MoveBoundary { to, .. } => to.text(3),
        Edit::ChangeMarker { ref marker, .. } => marker.time.text(3),
        Edit::Translate { by, .. } => shift(by),
        Edit::MovePoint { bpm, .. } => format!("{} BPM", bpm_text(bpm)),
        Edit::DrawTempo { ref points, .. } => points
            .last()
            .map(|&(_, bpm)| format!("{} BPM", bpm_text(bpm)))
            .unwrap_or_default(),
        _ => String::new(),
    };
    format!("{numbers}. Escape cancels.")
}
