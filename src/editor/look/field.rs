//! Boxes to type a value in.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Key, Margin, Response, TextEdit, Ui, vec2};

use super::style::{ROW, scale};

/// A box that edits `text` as it is typed. `width` is in points at the default size.
pub fn text_box(ui: &mut Ui, name: &str, text: &mut String, width: f32) -> Response {
    let scale = scale(ui);
    let id = egui::Id::unique(("text box", name));
    let edit = TextEdit::singleline(text)
        .id(id)
        .margin(Margin::symmetric((8.0 * scale) as i8, 0))
        .align(Align2::LEFT_CENTER);
    let response = ui
        .add_sized(vec2(width, ROW) * scale, edit)
        .accessible_name(name);
    if response.gained_focus()
        && let Some(mut state) = TextEdit::load_state(ui.ctx(), id)
    {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(ui.ctx(), id);
    }
    response
}

/// A box that shows a value until it is typed over. Returns the new text once Enter or a click
/// elsewhere confirms it; Escape takes it back.
pub fn field(ui: &mut Ui, name: &str, shown: &str, width: f32) -> Option<String> {
    let id = egui::Id::unique(("draft", name));
    let draft = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut text = draft.clone().unwrap_or_else(|| shown.to_owned());
    let response = text_box(ui, name, &mut text, width);
    let typed = draft.is_some() || response.changed();
    if typed && response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    (typed && response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape)))
        .then_some(text)
}
