//! Beats as rows of text: `.beats`, CSV, and the label files of Audacity and Sonic Visualiser.
//!
//! People open these in editors and spreadsheets, so one reader takes all three however they were
//! saved: `rows` cuts the text into cells, `columns` finds what each column means, and `read`
//! makes the beats.

mod columns;
mod read;
mod rows;
mod values;
mod write;

pub(super) use read::read;
pub(super) use write::write;
