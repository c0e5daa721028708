//! The line at the foot of the window: work in progress, refusals, notices and hints.

use std::time::Duration;

use egui::{Color32, Label, Rect, RichText, Sense, Ui, vec2};

use super::look::button::Button;
use super::look::icon::Icon;
use super::look::layout::{Cut, from_left};
use super::look::palette::{AMBER, CORAL, LIFTED, MINT, MUTED, TEXT};
use super::look::style::{BODY, GAP, ROW, medium, scale};
use crate::take::Take;

/// How often a progress bar is redrawn.
const PROGRESS_FRAME: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(super) struct Status {
    /// An error stays until it is dismissed or the next action succeeds, and news until a click.
    message: Option<(String, Color32)>,
    /// It lasts one frame.
    hint: Option<(String, Color32)>,
}

impl Status {
    /// Lets old news make way for hints, once the user has moved on.
    pub fn begin_frame(&mut self, ui: &Ui) {
        let moved_on = ui.input(|input| input.pointer.any_pressed());
        self.message
            .take_if(|(_, colour)| moved_on && *colour == TEXT);
    }

    /// Shows an error as a sentence, or clears the last one.
    pub fn check<T>(&mut self, result: Result<T, impl ToString>) -> Option<T> {
        self.message = result
            .as_ref()
            .err()
            .map(|why| (sentence(&why.to_string()), CORAL));
        result.ok()
    }

    pub fn tell(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), TEXT));
    }

    /// What the pointer can do where it is.
    pub fn hint(&mut self, hint: impl Into<String>) {
        self.hint = Some((hint.into(), MUTED));
    }

    /// Why the drag under way would be refused.
    pub fn forewarn(&mut self, why: impl ToString) {
        (self.message, self.hint) = (None, Some((sentence(&why.to_string()), CORAL)));
    }

    /// `working` is a name and, if it is known, the share that is done.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        take: &Take,
        working: Option<(&str, Option<f32>)>,
    ) {
        let scale = scale(ui);
        let (kept, hint) = (take.snapshot(), self.hint.take());
        // The corner is left to the handle that resizes the window.
        rect = rect
            .shrink2(vec2(4.0 * scale, 0.0))
            .with_max_x(rect.right() - GAP * scale);
        let line = if let Some((name, done)) = working.or(kept.busy.map(|name| (name, None))) {
            progress(ui, rect.cut_left(160.0 * scale, GAP * scale), done);
            Some((format!("{name}…"), TEXT))
        } else if let Some(message) = self
            .message
            .clone()
            .or(kept.notice.clone().map(|notice| (notice, AMBER)))
        {
            let mut corner = from_left(ui, rect.cut_right(ROW * scale, GAP));
            if Button::icon("Dismiss", Icon::CROSS)
                .bare()
                .clicked(&mut corner)
                && self.message.take().is_none()
            {
                take.dismiss();
            }
            Some(message)
        } else {
            hint
        };
        if let Some((text, colour)) = line {
            let text = RichText::new(text)
                .font(medium((BODY - 1.0) * scale))
                .color(colour);
            from_left(ui, rect).add(Label::new(text).truncate().sense(Sense::hover()));
        }
    }
}

/// A bar that fills, or in which a piece runs to and fro if nobody knows how much is done.
fn progress(ui: &Ui, rect: Rect, done: Option<f32>) {
    let track = Rect::from_center_size(rect.center(), vec2(rect.width(), 4.0 * scale(ui)));
    let swing = 0.35 * (1.0 + (ui.input(|input| input.time) * 3.0).sin() as f32);
    let (from, to) = done.map_or((swing, swing + 0.3), |done| (0.0, done.clamp(0.0, 1.0)));
    let x = |share: f32| track.left() + share * track.width();
    ui.painter().rect_filled(track, track.height(), LIFTED);
    ui.painter().rect_filled(
        track.with_min_x(x(from)).with_max_x(x(to)),
        track.height(),
        MINT,
    );
    ui.ctx().request_repaint_after(PROGRESS_FRAME);
}

/// With a capital and a full stop.
pub(super) fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .chain(['.'])
        .collect()
}
