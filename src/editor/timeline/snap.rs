//! Pulling the pointer's time to a beat or to something that was played.

use crate::take::Snapshot;
use crate::time::Seconds;

/// An onset further from the pointer than this is another note, however far the view is zoomed out.
const FURTHEST_ONSET: Seconds = Seconds(0.1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Snap {
    #[default]
    Beats,
    Onsets,
    Off,
}

impl Snap {
    /// The beat or onset within `reach` of `time`, or else `time` itself.
    pub fn pull(self, kept: &Snapshot, time: Seconds, reach: Seconds) -> Seconds {
        let near = match self {
            Self::Beats => kept.map.nearest_beat(time).map(|beat| beat.time),
            Self::Onsets => {
                let reach = reach.min(FURTHEST_ONSET);
                let pull = |&(at, strength): &(Seconds, f32)| {
                    f64::from(strength) * (1.0 - (at - time).abs() / reach)
                };
                onsets(kept, time - reach, time + reach)
                    .max_by(|a, b| pull(a).total_cmp(&pull(b)))
                    .map(|(at, _)| at)
            }
            Self::Off => None,
        };
        near.filter(|&near| (near - time).abs() <= reach)
            .unwrap_or(time)
    }
}

/// The time and strength of each onset between two times.
pub(super) fn onsets(
    kept: &Snapshot,
    from: Seconds,
    to: Seconds,
) -> impl Iterator<Item = (Seconds, f32)> {
    let frames = kept.evidence.frames(from..to);
    frames.filter_map(|(start, frame)| {
        frame
            .onset()
            .map(|onset| (start + onset.offset, onset.strength))
    })
}
