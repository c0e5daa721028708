//! The strip at the top: the name, the views, the tempo at a glance and the files.

use egui::{Align2, Label, Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::View;
use super::files::Files;
use super::live::{Standing, count_text, tempo_text};
use super::look::button::focus_ring;
use super::look::icon::Icon;
use super::look::layout::{Cut, from_left, from_right, readout};
use super::look::palette::{AMBER, MUTED, TEXT};
use super::look::style::{BODY, GAP, TITLE, bold, scale};
use super::moment::Moment;

const VIEWS: [(View, &str, f32); 3] = [
    (View::Live, "Live", 56.0),
    (View::Map, "Map", 58.0),
    (View::Outputs, "Outputs", 82.0),
];

pub(super) fn show(
    ui: &mut Ui,
    mut rect: Rect,
    view: &mut View,
    files: &mut Files,
    moment: &mut Moment,
) {
    let scale = scale(ui);
    let brand = rect.cut_left(112.0 * scale, 0.0).left_center();
    Icon::BARLINE.paint(ui.painter(), brand + vec2(13.0 * scale, 0.0), scale, AMBER);
    ui.painter().text(
        brand + vec2(29.0 * scale, 0.0),
        Align2::LEFT_CENTER,
        "Barline",
        bold((TITLE + 2.0) * scale),
        TEXT,
    );
    for (tab, name, width) in VIEWS {
        if self::tab(ui, rect.cut_left(width * scale, 0.0), name, *view == tab) {
            *view = tab;
            ui.ctx().request_repaint();
        }
    }
    let mut right = from_right(ui, rect.cut_right(64.0 * scale, 2.0 * GAP * scale));
    files.menu(&mut right, moment);
    if *view != View::Live {
        glance(ui, &mut rect, moment);
    }
    if let Some((name, edited)) = files.title(moment.kept) {
        rect.min.x += 2.0 * GAP * scale;
        let mut row = from_left(ui, rect);
        if edited {
            row.colored_label(AMBER, "Edited");
        }
        row.add(Label::new(RichText::new(name).color(MUTED)).truncate());
    }
}

fn tab(ui: &Ui, rect: Rect, name: &str, chosen: bool) -> bool {
    let scale = scale(ui);
    let response = ui.interact(
        rect.shrink2(vec2(0.0, 6.0 * scale)),
        ui.scope_id().with(("view", name)),
        Sense::click(),
    );
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, chosen, format!("{name} view")));
    let colour = if chosen || response.hovered() {
        TEXT
    } else {
        MUTED
    };
    let text = ui.painter().text(
        rect.center(),
        Align2::CENTER_CENTER,
        name,
        bold((BODY + 1.0) * scale),
        colour,
    );
    if chosen {
        let line = text
            .with_min_y(text.bottom() + 4.0 * scale)
            .with_max_y(text.bottom() + 6.0 * scale);
        ui.painter().rect_filled(line, scale, AMBER);
    }
    focus_ring(ui, &response);
    response.clicked()
}

/// The live view in one line, for while another view is open.
fn glance(ui: &Ui, rect: &mut Rect, moment: &Moment) {
    let scale = scale(ui);
    let standing = Standing::of(&moment.live, &moment.controls);
    let font = bold((BODY + 1.0) * scale);
    if let Some(pulse) = moment.live.pulse {
        for (text, width) in [
            (count_text(moment), 64.0),
            (format!("{} BPM", tempo_text(pulse.bpm)), 96.0),
        ] {
            readout(
                ui,
                rect.cut_right(width * scale, 0.0).right_center(),
                Align2::RIGHT_CENTER,
                &text,
                font.clone(),
                TEXT,
            );
        }
    }
    let words = readout(
        ui,
        rect.right_center(),
        Align2::RIGHT_CENTER,
        standing.words,
        font,
        standing.colour,
    );
    ui.painter().circle_filled(
        words.left_center() - vec2(11.0 * scale, 0.0),
        4.0 * scale,
        standing.colour,
    );
    rect.max.x = words.left() - 3.0 * GAP * scale;
}
