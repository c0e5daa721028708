//! The map view: the take on a timeline, and every way to correct it.

mod action;
mod drag;
mod grid;
mod inspector;
mod lanes;
mod overview;
mod place;
mod pointer;
mod snap;
mod strips;
mod tapping;
mod tempo;
mod toolbar;
mod wave;

use std::ops::Range;
use std::sync::Arc;

use egui::{Align2, Rect, Ui, vec2};

use super::axis::TimeAxis;
use super::look::layout::{CAPTIONED, Cut, card, readout};
use super::look::palette::{MUTED, TEXT};
use super::look::style::{BODY, GAP, ROW, TITLE, bold, medium, scale};
use super::moment::{Moment, extent};
use crate::engine::{AudioOut, Source};
use crate::map::{Edit, Refusal, TempoMap};
use crate::take::Snapshot;
use crate::time::Seconds;
use drag::Drag;
use lanes::Lanes;
use place::Place;
use snap::Snap;

/// What the pointer does in the tempo lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tool {
    #[default]
    Select,
    Pencil,
    Line,
    Curve,
}

#[derive(Default)]
pub(super) struct Timeline {
    /// What is shown. Until the user zooms, that is the whole take, however it grows.
    pub(super) axis: Option<TimeAxis>,
    /// Whether the view stays where it is as the playhead leaves it.
    stays: bool,
    looping: bool,
    /// What the click has taken the place of.
    before_audition: Option<(Source, AudioOut)>,
    tool: Tool,
    snap: Snap,
    accents_only: bool,
    /// Whether a new signature keeps the bar lines, and not the tempo.
    keeps_bars: bool,
    place: Place,
    drag: Option<Drag>,
    preview: Option<Preview>,
    levels: wave::Levels,
}

/// The outcome of an edit that has not been made yet.
struct Preview {
    edit: Edit,
    of: Arc<TempoMap>,
    outcome: Result<Arc<TempoMap>, Refusal>,
}

impl Timeline {
    /// Shows a new map from its beginning to its end, with nothing selected.
    pub fn start_over(&mut self) {
        (self.axis, self.place, self.drag) = (None, Place::default(), None);
    }

    pub fn show(&mut self, ui: &mut Ui, mut room: Rect, moment: &mut Moment) {
        let scale = scale(ui);
        let gap = 0.8 * GAP * scale;
        let toolbar = room.cut_top(ROW * scale, gap);
        let inspector = card(ui, room.cut_bottom((CAPTIONED + 2.0 * GAP) * scale, gap));
        let room = card(ui, room);

        let span = extent(moment.kept);
        let mut axis = self.window(&span, Lanes::across(room, scale), moment);
        self.toolbar(ui, toolbar, &mut axis, moment);
        self.take_keys(ui, &mut axis, moment);
        if has_content(moment.kept) {
            self.levels.update(moment.kept);
            let lanes = Lanes::new(room, scale, axis, self, &moment.kept.map);
            self.take_pointer(ui, &lanes, &span, &mut axis, moment);
            axis.confine(&span);
            let map = self.previewed(moment);
            Lanes::new(room, scale, axis, self, &moment.kept.map)
                .paint(ui, self, &map, &span, moment);
        } else {
            empty(ui, room, moment.deck.is_some());
        }
        self.axis = (axis.length < TimeAxis::fitting(&span, axis.across).length).then_some(axis);
        self.inspector(ui, inspector, moment);
        if let Some(deck) = moment.deck {
            deck.set_cycle(self.place.selection.clone().filter(|_| self.looping));
        }
        if moment.take.snapshot().revision != moment.kept.revision {
            ui.ctx().request_repaint();
        }
    }

    fn window(&self, span: &Range<Seconds>, across: egui::Rangef, moment: &Moment) -> TimeAxis {
        let mut axis = self.axis.map_or_else(
            || TimeAxis::fitting(span, across),
            |axis| TimeAxis { across, ..axis },
        );
        let moving =
            moment.live.host_playing || moment.live.pulse.is_some_and(|pulse| pulse.running);
        if let Some(playhead) = moment
            .playhead()
            .filter(|_| moving && !self.stays && self.drag.is_none())
        {
            axis.follow(playhead);
        }
        axis.confine(span);
        axis
    }

    /// The map as it would be after the drag or the tapped bar.
    fn previewed(&mut self, moment: &mut Moment) -> Arc<TempoMap> {
        let map = &moment.kept.map;
        let dragged = self.drag.as_ref().and_then(|drag| drag.edit.clone());
        let Some(edit) = dragged.or_else(|| Some(self.place.tapping()?.proposal(map).ok()?.edit()))
        else {
            self.preview = None;
            return Arc::clone(map);
        };
        let known = self
            .preview
            .take()
            .filter(|preview| preview.edit == edit && Arc::ptr_eq(&preview.of, map));
        let preview = self.preview.insert(known.unwrap_or_else(|| {
            let outcome = if moment.kept.locked {
                Err(Refusal::Locked)
            } else {
                map.apply(&edit).map(Arc::new)
            };
            Preview {
                edit,
                of: Arc::clone(map),
                outcome,
            }
        }));
        preview.outcome.clone().unwrap_or_else(|refusal| {
            moment.status.forewarn(refusal);
            Arc::clone(map)
        })
    }
}

fn has_content(kept: &Snapshot) -> bool {
    !kept.map.is_empty() || kept.evidence.span().is_some()
}

fn empty(ui: &Ui, room: Rect, application: bool) {
    let scale = scale(ui);
    let advice = if application {
        "Open a recording or a map from the File menu, or type a tempo below."
    } else {
        "Play with Source set to Listen and the map draws itself. Or import one, or type a tempo below."
    };
    let step = vec2(0.0, 4.0 * scale);
    readout(
        ui,
        room.center() - step,
        Align2::CENTER_BOTTOM,
        "No map yet",
        bold(1.5 * TITLE * scale),
        TEXT,
    );
    readout(
        ui,
        room.center() + step,
        Align2::CENTER_TOP,
        advice,
        medium(BODY * scale),
        MUTED,
    );
}
