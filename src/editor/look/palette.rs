//! The colours. Surfaces are dark so that a stage stays dark; a hue always means one thing.

use egui::Color32;

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

/// The window, and wells sunk into a card.
pub const INK: Color32 = rgb(0x0b_0e13);
/// Cards.
pub const CARD: Color32 = rgb(0x15_1a22);
/// Buttons.
pub const RAISED: Color32 = rgb(0x23_2a36);
/// Buttons under the pointer, and the chosen one of a group.
pub const LIFTED: Color32 = rgb(0x34_3e4f);
/// Hairlines.
pub const RULE: Color32 = rgb(0x26_2e3a);

/// Values and labels.
pub const TEXT: Color32 = rgb(0xf0_f3f7);
/// Captions and explanations.
pub const MUTED: Color32 = rgb(0x96_a2b5);
/// What is absent or off.
pub const FAINT: Color32 = rgb(0x58_6478);

/// Locked, sending, or made by the analyser.
pub const MINT: Color32 = rgb(0x3d_dcb0);
/// The player's own hand: what they switched on, selected or set. Also a pulse still being found.
pub const AMBER: Color32 = rgb(0xff_b84d);
/// Coasting.
pub const SKY: Color32 = rgb(0x6c_b6ff);
/// Read from a file.
pub const VIOLET: Color32 = rgb(0xb3_9dff);
/// Errors, clipping and doubt.
pub const CORAL: Color32 = rgb(0xff_7a70);

/// A card's surface with `amount` (0 to 1) of `colour` mixed in.
pub fn tint(colour: Color32, amount: f32) -> Color32 {
    CARD.lerp_to_gamma(colour, amount)
}
