//! Positions in the bar, for files that only say which beats are downbeats.

/// The position of each beat, from 1. Beats before the first downbeat are the end of a bar of
/// `first_bar` beats, or else of one as long as the bar after them.
pub(super) fn positions(downbeats: &[bool], first_bar: Option<u32>) -> Vec<u32> {
    let mut lines = downbeats
        .iter()
        .zip(0_u32..)
        .filter(|(is, _)| **is)
        .map(|(_, index)| index);
    let mut position = match lines.next() {
        Some(pickup) => {
            let bar = first_bar
                .or(lines.next().map(|next| next - pickup))
                .unwrap_or(4);
            bar.saturating_sub(pickup).max(1)
        }
        None => 0,
    };
    let count = |&downbeat: &bool| {
        position = if downbeat { 1 } else { position + 1 };
        position
    };
    downbeats.iter().map(count).collect()
}
