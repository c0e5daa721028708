//! Buttons and switches.

use egui::{
    Align2, Color32, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2,
    vec2,
};

use super::icon::Icon;
use super::palette::{AMBER, INK, LIFTED, MINT, MUTED, RAISED, TEXT, tint};
use super::style::{BODY, CORNER, ROW, bold, medium, scale};

#[derive(Clone, Copy)]
enum Face {
    Text,
    Icon(Icon),
    /// Text, and a chevron for the list that opens.
    Menu,
}

/// A button. Its name is what screen readers say, and what it shows unless it has an icon.
#[must_use]
pub struct Button<'a> {
    name: &'a str,
    text: &'a str,
    face: Face,
    hint: &'a str,
    lit: Option<bool>,
    colour: Option<Color32>,
    enabled: bool,
    bare: bool,
}

impl<'a> Button<'a> {
    pub fn new(name: &'a str) -> Self {
        Self {
            name,
            text: name,
            face: Face::Text,
            hint: "",
            lit: None,
            colour: None,
            enabled: true,
            bare: false,
        }
    }

    pub fn icon(name: &'a str, icon: Icon) -> Self {
        Self {
            face: Face::Icon(icon),
            hint: name,
            ..Self::new(name)
        }
    }

    pub fn menu(name: &'a str) -> Self {
        Self {
            face: Face::Menu,
            ..Self::new(name)
        }
    }

    /// Shows this in place of the name.
    pub fn text(self, text: &'a str) -> Self {
        Self { text, ..self }
    }

    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    /// Makes it a latching button, on or off.
    pub fn lit(self, lit: bool) -> Self {
        Self {
            lit: Some(lit),
            ..self
        }
    }

    /// Makes it stand out from its neighbours.
    pub fn coloured(self, colour: Color32) -> Self {
        Self {
            colour: Some(colour),
            ..self
        }
    }

    /// Leaves out its ground, for a place where a button would be too heavy.
    pub fn bare(self) -> Self {
        Self { bare: true, ..self }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    /// Adds it to a row, as wide as its face.
    pub fn show(self, ui: &mut Ui) -> Response {
        let scale = scale(ui);
        let font = medium(BODY * scale);
        let text = || {
            ui.painter()
                .layout_no_wrap(self.text.into(), font.clone(), TEXT)
                .size()
                .x
        };
        let width = match self.face {
            Face::Icon(_) => ROW * scale,
            Face::Text => text() + 20.0 * scale,
            Face::Menu => text() + 34.0 * scale,
        };
        let (rect, response) =
            ui.allocate_exact_size(vec2(width.round(), ROW * scale), self.sense());
        let colour = self.paint_ground(ui, &response);
        let painter = ui.painter();
        match self.face {
            Face::Icon(icon) => icon.paint(painter, rect.center(), scale, colour),
            Face::Text | Face::Menu => {
                let start = rect.left_center() + vec2(10.0 * scale, 0.0);
                painter.text(start, Align2::LEFT_CENTER, self.text, font, colour);
            }
        }
        if matches!(self.face, Face::Menu) {
            let centre = rect.right_center() - vec2(13.0 * scale, 0.0);
            Icon::CHEVRON.paint(painter, centre, scale, colour.gamma_multiply(0.7));
        }
        self.describe(ui, response)
    }

    pub fn clicked(self, ui: &mut Ui) -> bool {
        self.show(ui).clicked()
    }

    /// Shows it as a pad that fills `rect`. A pad is played in time, so it fires on the way down.
    pub fn struck(self, ui: &Ui, rect: Rect) -> bool {
        let response = ui.interact(rect, ui.scope_id().with(self.name), self.sense());
        let colour = self.paint_ground(ui, &response);
        let font = bold((rect.height() * 0.3).min(rect.width() * 0.19).max(BODY));
        ui.painter().text(
            rect.center(),
            Align2::CENTER_CENTER,
            self.text,
            font,
            colour,
        );
        let (down, up) = ui.input(|i| (i.pointer.primary_pressed(), i.pointer.any_released()));
        // A click with no button going up came from the keyboard or a screen reader.
        let struck = (down && response.hovered()) || (response.clicked() && !up);
        self.describe(ui, response);
        struck && self.enabled
    }

    fn sense(&self) -> Sense {
        if self.enabled {
            Sense::click()
        } else {
            Sense::hover()
        }
    }

    /// Paints what lies behind the face, and returns the colour for the face.
    fn paint_ground(&self, ui: &Ui, response: &Response) -> Color32 {
        let hovered = response.hovered() && self.enabled;
        let colour = self.colour.or((self.lit == Some(true)).then_some(AMBER));
        let (ground, face) = match colour {
            _ if !self.enabled => (tint(RAISED, 0.6), tint(MUTED, 0.5)),
            _ if response.is_pointer_button_down_on() => (colour.unwrap_or(MUTED), INK),
            Some(colour) => (tint(colour, if hovered { 0.3 } else { 0.2 }), colour),
            None if self.bare => (Color32::TRANSPARENT, if hovered { TEXT } else { MUTED }),
            None => (if hovered { LIFTED } else { RAISED }, TEXT),
        };
        ui.painter()
            .rect_filled(response.rect, CORNER * scale(ui), ground);
        focus_ring(ui, response);
        face
    }

    fn describe(&self, ui: &Ui, response: Response) -> Response {
        let enabled = self.enabled && ui.is_enabled();
        response.widget_info(|| match self.lit {
            Some(lit) => WidgetInfo::selected(Role::Button, enabled, lit, self.name),
            None => WidgetInfo::labeled(Role::Button, enabled, self.name),
        });
        if self.hint.is_empty() {
            response
        } else {
            response.on_hover_text(self.hint)
        }
    }
}

/// Shows which widget the keyboard would press.
pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.has_focus() {
        let ring = Stroke::new(1.0, AMBER);
        ui.painter()
            .rect_stroke(response.rect, CORNER * scale(ui), ring, StrokeKind::Inside);
    }
}

/// A sliding switch.
pub fn switch(ui: &mut Ui, name: &str, on: &mut bool) {
    let scale = scale(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(36.0, ROW) * scale, Sense::click());
    *on ^= response.clicked();
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *on, name));
    let track = Rect::from_center_size(rect.center(), Vec2::new(36.0, 20.0) * scale);
    let radius = track.height() / 2.0;
    let (ground, knob, x) = if *on {
        (MINT, INK, track.right() - radius)
    } else {
        (LIFTED, MUTED, track.left() + radius)
    };
    ui.painter().rect_filled(track, radius, ground);
    ui.painter()
        .circle_filled(pos2(x, track.center().y), radius - 3.0 * scale, knob);
    focus_ring(ui, &response);
}

/// A line of a menu, with its shortcut if it has one.
pub fn item(ui: &mut Ui, name: &str, shortcut: &str) -> bool {
    ui.spacing_mut().button_padding.x = 8.0 * scale(ui);
    ui.add(egui::Button::new(name).shortcut_text(shortcut))
        .accessible_name(name)
        .clicked()
}
