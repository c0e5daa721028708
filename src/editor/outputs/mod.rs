//! The outputs view: a row for each route, with what it sends where, or why it cannot.

mod choices;
mod route;

use egui::{Align2, Label, Rect, RichText, Ui, vec2};

use super::look::button::switch;
use super::look::layout::{Cut, caption, card, from_left};
use super::look::palette::{MUTED, TEXT};
use super::look::style::{BODY, GAP, bold, medium, scale};
use super::moment::Moment;
use super::typed;
use crate::sync::{Offsets, RouteReport};
use crate::time::Seconds;
use route::Route;

/// The widths of the columns but the description's, which takes the rest.
const SWITCH: f32 = 50.0;
const NAME: f32 = 116.0;
const CHOICES: f32 = 276.0;
const OFFSET: f32 = 76.0;

#[derive(Default)]
pub(super) struct Outputs {
    /// The system's MIDI outputs, asked for once each time that their list opens.
    devices: Option<Result<Vec<String>, String>>,
}

impl Outputs {
    pub fn show(&mut self, ui: &mut Ui, mut room: Rect, moment: &mut Moment) {
        let scale = scale(ui);
        let routes = Route::offered(moment.desk.wrapper());
        let titles = room
            .cut_top(20.0 * scale, 0.0)
            .shrink2(vec2(1.4 * GAP * scale, 0.0));
        for (column, title) in columns(titles, scale)
            .into_iter()
            .zip(["", "Route", "Status", "", "Offset"])
        {
            caption(ui, column.left_center(), Align2::LEFT_CENTER, title);
        }
        let gap = 0.6 * GAP * scale;
        let height = ((room.height() + gap) / routes.len() as f32 - gap).floor();
        let report = moment.desk.routes();
        for &route in routes {
            let rect = card(ui, room.cut_top(height, gap)).expand2(vec2(0.0, 0.8 * GAP * scale));
            self.row(ui, rect, route, &report, moment);
        }
        moment
            .status
            .hint("A negative offset sends early, to make up for a receiver's delay.");
    }

    fn row(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        route: Route,
        report: &RouteReport,
        moment: &mut Moment,
    ) {
        let scale = scale(ui);
        let [toggle, name, status, choices, offset] = columns(rect, scale);
        let wrapper = moment.desk.wrapper();
        let possible = route.is_possible(wrapper);
        let was_on = route.is_on(&moment.controls.routes) && possible;
        let mut on = was_on;
        from_left(ui, toggle).add_enabled_ui(possible, |ui| switch(ui, route.name(), &mut on));
        if on != was_on {
            route.set(&mut moment.controls.routes, on);
        }
        ui.painter().text(
            name.left_center(),
            Align2::LEFT_CENTER,
            route.name(),
            bold((BODY + 1.0) * scale),
            if on { TEXT } else { MUTED },
        );
        let (words, colour) = route.status(moment, report);
        let words = RichText::new(words)
            .font(medium((BODY - 1.0) * scale))
            .color(colour);
        let mut cell = from_left(ui, status);
        cell.shrink_clip_rect(status);
        cell.add(Label::new(words.clone()).wrap())
            .on_hover_text(words);
        if !possible {
            return;
        }
        self.choices(&mut from_left(ui, choices), route, moment);

        let most = Offsets::MOST.0 * 1e3;
        let shown = format!(
            "{} ms",
            (route.offset(&mut moment.controls.routes).0 * 1e4).round() / 10.0 + 0.0
        );
        let field = (&*format!("{} offset", route.name()), OFFSET);
        if let Some(ms) = moment.ask(&mut from_left(ui, offset), field, &shown, |text| {
            typed::between(text, -most, most)
        }) {
            *route.offset(&mut moment.controls.routes) = Seconds(ms / 1e3);
        }
    }
}

fn columns(mut row: Rect, scale: f32) -> [Rect; 5] {
    let (toggle, name) = (
        row.cut_left(SWITCH * scale, 0.0),
        row.cut_left(NAME * scale, 0.0),
    );
    let (offset, choices) = (
        row.cut_right(OFFSET * scale, GAP * scale),
        row.cut_right(CHOICES * scale, GAP * scale),
    );
    [toggle, name, row, choices, offset]
}
