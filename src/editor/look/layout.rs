//! Views are laid out by cutting strips off a rectangle, which needs no second pass to measure.

use egui::text::LayoutJob;
use egui::{
    Align, Align2, Color32, FontId, Layout, Pos2, Rect, Role, Sense, TextFormat, Ui, UiBuilder,
    WidgetInfo, vec2,
};

use super::palette::{CARD, MUTED};
use super::style::{CORNER, GAP, ROW, SMALL, bold, scale};

/// Type larger than this is set closer, by a share of its size, or its digits would drift apart.
const DISPLAY: f32 = 36.0;
const DISPLAY_TRACKING: f32 = -0.045;

/// Cutting a strip off one side, and then a gap.
pub trait Cut {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_right(&mut self, width: f32, gap: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_max_y(self.top() + height.round());
        self.min.y = strip.bottom() + gap.round();
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_min_y(self.bottom() - height.round());
        self.max.y = strip.top() - gap.round();
        strip
    }

    fn cut_left(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_max_x(self.left() + width.round());
        self.min.x = strip.right() + gap.round();
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_min_x(self.right() - width.round());
        self.max.x = strip.left() - gap.round();
        strip
    }
}

/// Paints a card and returns the room inside its edges.
pub fn card(ui: &Ui, rect: Rect) -> Rect {
    let scale = scale(ui);
    ui.painter().rect_filled(rect, 1.5 * CORNER * scale, CARD);
    rect.shrink2(vec2(1.4 * GAP, GAP) * scale)
}

/// A row of widgets that fills `rect` from the left.
pub fn from_left(ui: &mut Ui, rect: Rect) -> Ui {
    ui.new_child(
        UiBuilder::new()
            .max_rect(rect)
            .layout(Layout::left_to_right(Align::Center)),
    )
}

/// A row of widgets that fills `rect` from the right.
pub fn from_right(ui: &mut Ui, rect: Rect) -> Ui {
    ui.new_child(
        UiBuilder::new()
            .max_rect(rect)
            .layout(Layout::right_to_left(Align::Center)),
    )
}

/// A small title in spaced capitals.
pub fn caption(ui: &Ui, at: Pos2, anchor: Align2, text: &str) -> Rect {
    let scale = scale(ui);
    let format = TextFormat {
        extra_letter_spacing: 0.8 * scale,
        ..TextFormat::simple(bold((SMALL - 1.0) * scale), MUTED)
    };
    paint(ui, at, anchor, text.to_uppercase(), format)
}

fn paint(ui: &Ui, at: Pos2, anchor: Align2, text: String, format: TextFormat) -> Rect {
    let galley = ui
        .painter()
        .layout_job(LayoutJob::single_section(text, format));
    let rect = anchor.anchor_size(at, galley.size());
    ui.painter().galley(rect.min, galley, Color32::PLACEHOLDER);
    rect
}

/// The height of a row of [`captioned`] controls.
pub const CAPTIONED: f32 = ROW + 18.0;

/// Controls under a caption, in a row that is [`CAPTIONED`] high.
pub fn captioned<R>(row: &mut Ui, title: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let scale = scale(row);
    let mut room = row.available_rect_before_wrap();
    let title = caption(
        row,
        room.left_top() + vec2(scale, 0.0),
        Align2::LEFT_TOP,
        title,
    );
    let mut controls = from_left(row, room.cut_bottom(ROW * scale, 0.0));
    let result = add(&mut controls);
    row.advance_cursor_after_rect(controls.min_rect().union(title));
    row.add_space(GAP * scale);
    result
}

/// Paints text, and gives it to screen readers as well.
pub fn readout(
    ui: &Ui,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let tracking = if font.size > DISPLAY * scale(ui) {
        DISPLAY_TRACKING
    } else {
        0.0
    };
    let format = TextFormat {
        extra_letter_spacing: tracking * font.size,
        ..TextFormat::simple(font, colour)
    };
    let rect = paint(ui, at, anchor, text.to_owned(), format);
    let id = ui.scope_id().with((at.x.to_bits(), at.y.to_bits()));
    ui.interact(rect, id, Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    rect
}
