//! The editor: one interface for the plugin, `barline open` and `barline live`.
//!
//! It knows egui, but no plugin framework and no window. Each frame it reads a [`Moment`] from the
//! [`Desk`] and the take, draws one of three views, and sends back what the user changed.

mod axis;
mod deck;
mod desk;
mod files;
mod glide;
mod header;
mod live;
mod look;
mod moment;
mod outputs;
mod status;
#[cfg(test)]
mod tests;
mod timeline;
mod typed;
#[cfg(feature = "unstable")]
pub mod unstable;
mod watch;

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use egui::{Context, Ui, Vec2, vec2};

pub(crate) use deck::{Deck, Player};
pub(crate) use desk::{ControlsInbox, Desk, OwnDesk, Wrapper};
pub(crate) use files::Opening;
pub(crate) use watch::Watch;

use crate::take::Take;
use look::layout::Cut;
use look::style::{self, GAP};
use moment::Moment;

/// The smallest window in which every control has room, in points.
pub(crate) const MIN_SIZE: Vec2 = vec2(900.0, 540.0);
pub(crate) const DEFAULT_SIZE: Vec2 = vec2(1040.0, 640.0);
pub(crate) const MAX_SIZE: Vec2 = vec2(2560.0, 1600.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum View {
    Live,
    Map,
    Outputs,
}

/// The interface and all that it remembers, which outlasts its window.
pub(crate) struct Editor {
    desk: Arc<dyn Desk>,
    take: Take,
    /// The recording's transport, where the editor is an application of its own.
    deck: Option<Arc<Deck>>,
    view: View,
    /// The view again, for the [`Watch`].
    watched: Arc<AtomicU8>,
    glides: glide::Glides,
    trace: live::Trace,
    timeline: timeline::Timeline,
    outputs: outputs::Outputs,
    files: files::Files,
    status: status::Status,
}

impl Editor {
    pub fn new(desk: Arc<dyn Desk>, take: Take) -> Self {
        Self {
            desk,
            take,
            deck: None,
            view: View::Live,
            watched: Arc::default(),
            glides: glide::Glides::default(),
            trace: live::Trace::default(),
            timeline: timeline::Timeline::default(),
            outputs: outputs::Outputs::default(),
            files: files::Files::default(),
            status: status::Status::default(),
        }
    }

    /// The editor as an application: it opens and saves files, and plays them on `deck`.
    pub fn application(
        desk: Arc<dyn Desk>,
        take: Take,
        deck: Arc<Deck>,
        first: Option<Opening>,
    ) -> Self {
        let mut files = files::Files::default();
        if let Some(opening) = first {
            files.open(opening, &take, &deck);
        }
        Self {
            deck: Some(deck),
            view: View::Map,
            files,
            ..Self::new(desk, take)
        }
    }

    /// Prepares a new window. Call it before the window's first frame.
    pub fn opened(&mut self, ctx: &Context) {
        style::install_fonts(ctx);
        // Each window has a clock of its own.
        self.glides = glide::Glides::default();
    }

    /// Calls `wake` whenever something in view has changed, for as long as the result is kept.
    pub fn watch(&self, wake: impl Fn() + Send + 'static) -> Watch {
        Watch::start(
            Arc::clone(&self.desk),
            self.take.clone(),
            Arc::clone(&self.watched),
            wake,
        )
    }

    /// Whether the application may end. If edits would be lost it may not, and the next frame
    /// asks what to do with them.
    pub fn may_quit(&mut self) -> bool {
        self.files.may_quit(&self.take.snapshot())
    }

    /// Draws one frame over all of `ui`.
    pub fn ui(&mut self, ui: &mut Ui) {
        style::dress(ui);
        let scale = style::scale(ui);
        let mut room = ui.max_rect();
        ui.painter().rect_filled(room, 0.0, look::palette::INK);
        room = room.shrink2(vec2(GAP * scale, 0.0));

        let (controls, heard) = (self.desk.controls(), self.desk.snapshot());
        let kept = self.take.snapshot();
        self.trace.record(heard.pulse);
        self.status.begin_frame(ui);
        let mut moment = Moment {
            desk: &*self.desk,
            take: &self.take,
            deck: self.deck.as_ref(),
            kept: &kept,
            live: self.glides.smooth(ui.ctx(), heard, self.view),
            controls,
            status: &mut self.status,
        };
        header::show(
            ui,
            room.cut_top(48.0 * scale, 0.0),
            &mut self.view,
            &mut self.files,
            &mut moment,
        );
        let foot = room.cut_bottom(30.0 * scale, 0.0);
        if self.files.show(ui, &mut moment) {
            self.timeline.start_over();
            self.view = View::Map;
        }
        match self.view {
            View::Live => live::show(ui, room, &self.trace, &mut moment),
            View::Map => self.timeline.show(ui, room, &mut moment),
            View::Outputs => self.outputs.show(ui, room, &mut moment),
        }
        moment.run_deck(ui);
        let changed = (moment.controls != controls).then_some(moment.controls);
        self.status.show(ui, foot, &self.take, self.files.working());

        moment::end_frame(ui);
        self.watched.store(self.view as u8, Ordering::Relaxed);
        if let Some(changed) = changed {
            self.desk.set_controls(changed);
            ui.ctx().request_repaint();
        }
    }
}
