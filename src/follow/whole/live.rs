//! What the live clock's bar lines say of a song's tempo, and where they fall among the pulses that hindsight finds.

use std::ops::Range;

use crate::follow::{BarLine, Basis, FRAME, Settings, wrapped};

/// The share of a pulse within which the live clock is on it.
const ON_THE_PULSE: f64 = 0.25;
/// The times as many lines that must lie between pulses as on them. In a waltz that is doubled, half of them do.
const MOSTLY: usize = 2;
/// Felt beats past which two lines are not those of one bar.
const LONGEST_BAR: f64 = 12.5;

/// The settings for the song in these frames. The player's last word on its tempo holds from its beginning.
pub(super) fn settings_for(
    lines: &[BarLine],
    song: &Range<usize>,
    settings: &Settings,
) -> Settings {
    let frames = song.start as f64..song.end as f64;
    let last = (lines.iter()).rfind(|line| frames.contains(&(line.time.0 / FRAME)));
    let [slowest, fastest] =
        (last.and_then(|line| line.tempi)).unwrap_or([settings.slowest, settings.fastest]);
    Settings {
        slowest,
        fastest,
        ..*settings
    }
}

/// Each bar next to a line on which the clock overruled the network: its seconds, and the felt beats in it.
pub(super) fn insisted_bars(lines: &[BarLine]) -> impl Iterator<Item = (Range<f64>, usize)> {
    // The last bar is taken to be as long as the one before.
    let end = lines.last_chunk().map(|&[before, last]| BarLine {
        time: last.time + (last.time - before.time),
        ..last
    });
    let nexts = lines.iter().copied().skip(1).chain(end);
    lines.iter().zip(nexts).filter_map(|(first, next)| {
        let beats = (next.time - first.time).0 / next.insisted.or(first.insisted)?.0;
        let whole = wrapped(beats, 1.0).abs() < ON_THE_PULSE && (0.5..LONGEST_BAR).contains(&beats);
        whole.then_some((first.time.0..next.time.0, beats.round() as usize))
    })
}

/// For each line among the pulses: its basis, and the number of the pulse that it is on, if any.
fn placed(lines: &[BarLine], pulses: &[i64]) -> impl Iterator<Item = (Basis, Option<usize>)> {
    lines.iter().filter_map(|line| {
        let frame = line.time.0 / FRAME;
        let later = pulses.partition_point(|&pulse| (pulse as f64) < frame);
        let (before, after) = (*pulses.get(later.checked_sub(1)?)?, *pulses.get(later)?);
        let pulse = match (frame - before as f64) / (after - before) as f64 {
            phase if phase < ON_THE_PULSE => Some(later - 1),
            phase if phase > 1.0 - ON_THE_PULSE => Some(later),
            _ => None,
        };
        Some((line.basis, pulse))
    })
}

/// The basis of the line on each pulse, if there is one. The first from One overrules those before it.
pub(super) fn on_each(lines: &[BarLine], pulses: &[i64]) -> Vec<Option<Basis>> {
    let mut bases = vec![None; pulses.len()];
    for (basis, pulse) in placed(lines, pulses) {
        if let Some(pulse) = pulse {
            bases[pulse] = Some(basis);
        }
    }
    if let Some(first) = bases.iter().position(|&basis| basis == Some(Basis::One)) {
        bases[..first].fill(None);
    }
    bases
}

/// Moves the pulses to their offbeats, if the player has mostly had the clock there.
pub(super) fn align(lines: &[BarLine], pulses: &mut Vec<i64>) {
    let chosen = placed(lines, pulses).filter(|&(basis, _)| basis > Basis::FirstHit);
    let (on, between): (Vec<_>, Vec<_>) = chosen.partition(|(_, pulse)| pulse.is_some());
    if between.len() > MOSTLY * on.len() {
        *pulses = (pulses.windows(2).map(|pair| pair[0].midpoint(pair[1]))).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Seconds;

    /// Pulses half a second apart, and lines from the first second on.
    fn scene(basis: Basis, first: f64, apart: f64) -> (Vec<BarLine>, Vec<i64>) {
        let line = |bar: u8| BarLine {
            time: Seconds(first + apart * f64::from(bar)),
            basis,
            tempi: None,
            insisted: None,
        };
        (
            (0..5).map(line).collect(),
            (0..24).map(|pulse| 25 * pulse).collect(),
        )
    }

    #[test]
    fn only_the_player_moves_the_pulses_and_not_by_doubling_a_waltz() {
        for (basis, apart, first) in [
            (Basis::Player, 2.0, 12),
            (Basis::FirstHit, 2.0, 0),
            (Basis::Player, 0.75, 0),
        ] {
            let (lines, mut pulses) = scene(basis, 1.25, apart);
            align(&lines, &mut pulses);
            assert_eq!(pulses[0], first, "{basis:?}, {apart} s apart");
        }
    }

    #[test]
    fn one_overrules_the_lines_before_it() {
        let (mut lines, pulses) = scene(Basis::FirstHit, 1.02, 2.0);
        lines[3].basis = Basis::One;
        let bases = on_each(&lines, &pulses);
        let marked: Vec<_> = (0..24).filter(|&pulse| bases[pulse].is_some()).collect();
        assert_eq!(marked, [14, 18]);
    }
}
