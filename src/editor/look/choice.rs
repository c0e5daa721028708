//! Choosing one of several: side by side when they are few, from a list when they are not.

use egui::{Align2, Popup, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::button::{Button, focus_ring};
use super::palette::{INK, LIFTED, MUTED, TEXT};
use super::style::{BODY, CORNER, ROW, medium, scale};

/// A strip of segments, each a value with its name and what it does.
pub fn segments<T: Copy + PartialEq>(ui: &mut Ui, chosen: &mut T, options: &[(T, &str, &str)]) {
    let scale = scale(ui);
    let font = medium(BODY * scale);
    let width = |name: &str| {
        (ui.painter()
            .layout_no_wrap(name.into(), font.clone(), TEXT)
            .size()
            .x
            + 20.0 * scale)
            .round()
    };
    let widths: Vec<f32> = options.iter().map(|(_, name, _)| width(name)).collect();
    let (id, strip) = ui.allocate_space(vec2(widths.iter().sum(), ROW * scale));
    ui.painter().rect_filled(strip, CORNER * scale, INK);
    let mut corner = strip.min;
    for (&(value, name, hint), width) in options.iter().zip(widths) {
        let rect = Rect::from_min_size(corner, vec2(width, strip.height()));
        corner.x += width;
        let response = ui
            .interact(rect, id.with(name), Sense::click())
            .on_hover_text(hint);
        if response.clicked() {
            *chosen = value;
            ui.ctx().request_repaint();
        }
        let on = *chosen == value;
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, ui.is_enabled(), on, name));
        if on {
            ui.painter()
                .rect_filled(rect.shrink(2.0 * scale), (CORNER - 1.5) * scale, LIFTED);
        }
        let colour = if on || response.hovered() {
            TEXT
        } else {
            MUTED
        };
        ui.painter().text(
            rect.center(),
            Align2::CENTER_CENTER,
            name,
            font.clone(),
            colour,
        );
        focus_ring(ui, &response);
    }
}

/// A button that opens a menu.
pub fn menu(ui: &mut Ui, button: Button, add: impl FnOnce(&mut Ui)) {
    let response = button.show(ui);
    Popup::menu(&response).gap(4.0).show(add);
}

/// A line of a menu that stands for one value of several.
pub fn option<T: PartialEq>(ui: &mut Ui, chosen: &mut T, value: T, name: &str) {
    ui.spacing_mut().button_padding.x = 8.0 * scale(ui);
    ui.selectable_value(chosen, value, name);
}

/// A button that shows the chosen value and lists the others.
pub fn list<T: Copy + PartialEq>(ui: &mut Ui, name: &str, chosen: &mut T, options: &[(T, &str)]) {
    let shown = options
        .iter()
        .find(|(value, _)| value == chosen)
        .map_or(name, |(_, text)| text);
    menu(ui, Button::menu(name).text(shown), |ui| {
        for &(value, text) in options {
            option(ui, chosen, value, text);
        }
    });
}
