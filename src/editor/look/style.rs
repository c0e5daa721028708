//! The type scale and spacing, and egui's own widgets dressed to match.

use std::sync::Arc;

use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow,
    Stroke, Style, TextStyle, Theme, Ui, Vec2, Visuals, vec2,
};

use super::palette::{AMBER, CARD, CORAL, INK, LIFTED, MUTED, RAISED, RULE, TEXT};
use crate::editor::DEFAULT_SIZE;

/// The height of a control, in points at the default window size, as are all lengths here.
pub const ROW: f32 = 28.0;
/// The space between cards, and inside their edges.
pub const GAP: f32 = 10.0;
/// The corner of a control.
pub const CORNER: f32 = 6.0;

/// The size of captions and axis labels.
pub const SMALL: f32 = 11.0;
/// The size of labels and values.
pub const BODY: f32 = 13.0;
/// The size of titles.
pub const TITLE: f32 = 16.0;

const MEDIUM: &str = "Inter Medium";
const BOLD: &str = "Inter Bold";

/// Puts Inter in front of egui's fonts, which stay for the letters that it lacks.
pub fn install_fonts(ctx: &Context) {
    let faces: [(&str, &[u8], FontFamily); 2] = [
        (
            MEDIUM,
            include_bytes!("../../../assets/fonts/Inter-Medium.otf"),
            FontFamily::Proportional,
        ),
        (
            BOLD,
            include_bytes!("../../../assets/fonts/Inter-Bold.otf"),
            FontFamily::Name(BOLD.into()),
        ),
    ];
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, bytes, family) in faces {
        fonts
            .font_data
            .insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts
            .families
            .insert(family, [vec![name.to_owned()], fallbacks.clone()].concat());
    }
    ctx.set_fonts(fonts);
}

/// The text face.
pub fn medium(size: f32) -> FontId {
    FontId::proportional(size.round().max(1.0))
}

/// The face of titles and readouts.
pub fn bold(size: f32) -> FontId {
    FontId::new(size.round().max(1.0), FontFamily::Name(BOLD.into()))
}

/// How much larger than at the default window size the controls are drawn.
pub fn scale(ui: &Ui) -> f32 {
    ui.spacing().interact_size.y / ROW
}

/// Controls grow more slowly than the window, so that a larger one also shows more, and in
/// quarters, so that dragging its corner does not draw every letter again at every size.
fn scale_for(window: Vec2) -> f32 {
    let room = (window / DEFAULT_SIZE).min_elem();
    ((room.powf(0.7) * 4.0).floor() / 4.0).clamp(1.0, 2.0)
}

/// Styles `ui`, and the menus and tooltips that open over it, for the size that it has now.
pub fn dress(ui: &mut Ui) {
    let scale = scale_for(ui.max_rect().size());
    if ui.ctx().global_style().spacing.interact_size.y != ROW * scale {
        ui.ctx().set_theme(Theme::Dark);
        ui.ctx().set_style_of(Theme::Dark, style(scale));
        // The window is resized by its corner; a zoom on top of that would fight the host.
        ui.ctx()
            .options_mut(|options| options.zoom_with_keyboard = false);
    }
    ui.set_style(ui.ctx().global_style());
}

fn style(scale: f32) -> Style {
    let mut style = Style {
        visuals: visuals(scale),
        animation_time: 0.0,
        ..Style::default()
    };
    style.text_styles.extend([
        (TextStyle::Small, medium(SMALL * scale)),
        (TextStyle::Body, medium(BODY * scale)),
        (TextStyle::Button, medium(BODY * scale)),
        (TextStyle::Heading, bold(TITLE * scale)),
    ]);
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    spacing.interact_size = Vec2::splat(ROW * scale);
    spacing.item_spacing = vec2(6.0, 4.0) * scale;
    spacing.button_padding = vec2(10.0, 4.0) * scale;
    spacing.menu_margin = Margin::from(8.0 * scale);
    spacing.tooltip_width = 320.0 * scale;
    style
}

fn visuals(scale: f32) -> Visuals {
    let corner = CornerRadius::from(CORNER * scale);
    let mut visuals = Visuals {
        panel_fill: INK,
        window_fill: CARD,
        window_stroke: Stroke::new(1.0, LIFTED),
        extreme_bg_color: INK,
        weak_text_color: Some(MUTED),
        error_fg_color: CORAL,
        menu_corner_radius: corner,
        popup_shadow: Shadow {
            offset: [0, 6],
            blur: 18,
            spread: 0,
            color: Color32::from_black_alpha(140),
        },
        disabled_alpha: 0.4,
        ..Visuals::dark()
    };
    visuals.selection.bg_fill = AMBER.gamma_multiply(0.3);
    visuals.selection.stroke = Stroke::new(1.0, AMBER);
    visuals.text_cursor.stroke = Stroke::new(1.5, AMBER);
    // A blinking cursor would repaint a window in which nothing else moves.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (state, fill, edge) in [
        (&mut widgets.noninteractive, CARD, RULE),
        (&mut widgets.inactive, RAISED, RULE),
        (&mut widgets.hovered, LIFTED, LIFTED),
        (&mut widgets.active, LIFTED, LIFTED),
        (&mut widgets.open, LIFTED, LIFTED),
    ] {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.bg_stroke = Stroke::new(1.0, edge);
        state.fg_stroke = Stroke::new(1.0, TEXT);
        state.corner_radius = corner;
        state.expansion = 0.0;
    }
    visuals
}
