//! What a song's loudness tells of its bars. The network takes seconds to notice a short bar, may hear two
//! uneven bars as one, and hardly hears a click's accent.

use std::array::from_fn;
use std::ops::Range;

use super::lanes::Lanes;
use crate::follow::recent::HUSHED;
use crate::follow::symmetry::{SHORTEST_BAR, is_bare};
use crate::listen::{PARTS, furthest, squared_distance};

/// The most pulses in a bar that is compared with those around it.
const LONGEST: usize = 16;
/// The squared difference between two pulses that counts for nothing.
const FAINTEST_DIFFERENCE: f32 = 0.002;
/// Where a groove comes round, its difference from itself is under this share of that half a pulse away, and
/// has gone no more than this share of the way there from that after a whole bar.
const PLAINLY_NEARER: f32 = 0.7;
const AS_NEAR: f32 = 0.1;
/// The least ratio of an accent's peak to a plain click's.
const ACCENT: f32 = 1.1;

/// The highest sample around each sixteenth of a pulse, from its beat on.
type Peaks = [f32; PARTS];

pub(super) struct Groove {
    /// Of each pulse but the last, beside the song's loudest.
    peaks: Vec<Peaks>,
    /// Their cube roots.
    loudness: Vec<Peaks>,
}

impl Groove {
    pub(super) fn new(lanes: &Lanes, pulses: &[i64]) -> Self {
        let peaks = |pair: &[i64]| {
            let sixteenth = (pair[1] - pair[0]) as f64 / PARTS as f64;
            let edge = |part: usize| pair[0] + ((part as f64 - 0.5) * sixteenth).round() as i64;
            from_fn(|part| lanes.peak(edge(part)..edge(part + 1)))
        };
        Self::of(pulses.windows(2).map(peaks).collect())
    }

    fn of(pulses: Vec<Peaks>) -> Self {
        let loudest = furthest(pulses.as_flattened(), 0.0).max(f32::MIN_POSITIVE);
        let shares = |peaks: Peaks| peaks.map(|peak| peak / loudest);
        let peaks: Vec<_> = pulses.into_iter().map(shares).collect();
        let loudness = peaks.iter().map(|peaks| peaks.map(f32::cbrt)).collect();
        Self { peaks, loudness }
    }

    /// For each number of pulses that a bar may have lost before the one at `line`, how much worse the two bars on
    /// each side then match than with none lost, as a logarithm.
    pub(super) fn mismatches(&self, line: usize, meter: usize) -> Vec<f32> {
        let mut sums = vec![(0.0, 0.0); meter];
        if meter <= LONGEST && line >= meter && line + meter <= self.peaks.len() {
            for earlier in line.saturating_sub(2 * meter)..line {
                for later in line..self.peaks.len().min(line + 2 * meter) {
                    let (sum, pairs) = &mut sums[(meter - (later - earlier) % meter) % meter];
                    *sum += squared_distance(&self.loudness[earlier], &self.loudness[later]);
                    *pairs += 1.0;
                }
            }
        }
        let mismatch =
            |&(sum, pairs): &(f32, f32)| (sum / pairs.max(1.0) + FAINTEST_DIFFERENCE).ln();
        let whole = mismatch(&sums[0]);
        sums.iter().map(|sums| mismatch(sums) - whole).collect()
    }

    /// Whether a bar of an odd number of pulses is really two, heard at half speed: the groove comes round between
    /// its middle pulses.
    pub(super) fn is_two_bars(&self, meter: usize) -> bool {
        let loudness = self.loudness[self.played()].as_flattened();
        let (bar, half_pulse) = (meter * PARTS, PARTS / 2);
        if meter.is_multiple_of(2) || loudness.len() < 3 * bar {
            return false;
        }
        let after = |lag: usize| squared_distance(&loudness[bar..], &loudness[bar - lag..]);
        let astray = after(bar / 2 - half_pulse).min(after(bar / 2 + half_pulse));
        let (whole, half) = (after(bar), after(bar / 2));
        half < PLAINLY_NEARER * astray && half - whole < AS_NEAR * (astray - whole)
    }

    /// The pulses from the first that sounds to the last.
    fn played(&self) -> Range<usize> {
        let sounds = |peaks: &Peaks| peaks[0] > HUSHED;
        let end = self
            .peaks
            .iter()
            .rposition(sounds)
            .map_or(0, |last| last + 1);
        self.peaks.iter().position(sounds).unwrap_or(0)..end
    }

    /// The pulses that a click track plays louder, if this is one.
    pub(super) fn accents(&self) -> Option<Vec<usize>> {
        let played = &self.peaks[self.played()];
        let clicks = || played.iter().map(|peaks| peaks[0]);
        let softest = clicks().reduce(f32::min)?;
        let middle = (softest + 1.0) / 2.0;
        let accent = clicks().filter(|&peak| peak > middle).reduce(f32::min)?;
        let plain = clicks().filter(|&peak| peak <= middle).reduce(f32::max)?;
        let accents: Vec<_> = (0..self.peaks.len())
            .filter(|&index| self.peaks[index][0] > middle)
            .collect();
        let in_bars = accents.len() > 2
            && (accents.windows(2))
                .all(|pair| (SHORTEST_BAR..=LONGEST).contains(&(pair[1] - pair[0])));
        let stand_out = accent / plain > ACCENT.max(plain / softest);
        (played.iter().all(|peaks| is_bare(peaks, 0)) && stand_out && in_bars).then_some(accents)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A digit is the peak of a pulse's beat, and a letter one with a loud note after it.
    fn groove(pulses: &str) -> Groove {
        let peaks = |pulse: char| match pulse.to_digit(10) {
            Some(peak) => [peak as f32, 0.0, 0.0, 0.0],
            None => [9.0, 0.0, 9.0, 0.0],
        };
        Groove::of(pulses.chars().map(peaks).collect())
    }

    #[test]
    fn a_groove_that_comes_round_early_matches_best_with_that_many_pulses_lost() {
        for (short, lost) in [("97k7", 0), ("97k", 1), ("97", 2), ("97k77", 3)] {
            let mismatches =
                groove(&format!("97k797k7{short}97k797k7")).mismatches(8 + short.len(), 4);
            let best = (0..4).min_by(|&a, &b| mismatches[a].total_cmp(&mismatches[b]));
            assert_eq!(best, Some(lost), "{mismatches:?}");
        }
        assert_eq!(groove("97k797k7").mismatches(2, 4), [0.0; 4]);
    }

    #[test]
    fn a_groove_that_comes_round_between_two_pulses_is_two_bars() {
        let heard = |eighths: &str| {
            let peak = |eighth: u8| f32::from(eighth - b'0');
            let pulse = |pair: &[u8]| [peak(pair[0]), 0.0, peak(pair[1]), 0.0];
            Groove::of(eighths.repeat(8).as_bytes().chunks(2).map(pulse).collect())
        };
        assert!(heard("92722").is_two_bars(5));
        assert!(!heard("9272927272").is_two_bars(5));
        assert!(!heard("5555555555").is_two_bars(5));
        assert!(!heard("9272").is_two_bars(4));
    }

    #[test]
    fn only_bare_clicks_of_two_strengths_have_accents() {
        assert_eq!(
            groove("0096669669666960").accents(),
            Some(vec![2, 6, 9, 13])
        );
        for other in [
            "969696969696",
            "999999999999",
            "966k966k966k",
            "935793579357",
            "",
            "000",
        ] {
            assert_eq!(groove(other).accents(), None, "{other}");
        }
    }
}
