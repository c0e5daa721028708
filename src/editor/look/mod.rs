//! How the editor looks: its palette, type scale and spacing, and the widgets made from them.

pub(super) mod button;
pub(super) mod choice;
pub(super) mod field;
pub(super) mod graph;
pub(super) mod icon;
pub(super) mod layout;
pub(super) mod palette;
pub(super) mod style;
