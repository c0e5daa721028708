//! From the beats tapped in one bar to a signature and a template.

use super::fit::TOLERANCE;
use super::tempo_map::check_time;
use super::{Accents, Edit, Refusal, TempoMap};
use crate::time::{Bpm, Seconds, Signature};

/// A bar that would change the map's tempo by a larger share than this is not in that tempo. Any
/// wider, and 7/8 passes for 4/4.
const SAME_TEMPO: f64 = 0.05;
/// With no tempo to go by, no finer grid is proposed: one under 50 ms would fit any taps at all.
const FINEST_STEP: Seconds = Seconds(0.06);
/// Taps that would be quarter notes above this tempo, in BPM, are read as shorter notes.
const FASTEST_QUARTERS: f64 = 200.0;
const DENOMINATORS: [u32; 4] = [4, 8, 16, 32];

/// A tapped bar on the grid of a signature.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proposal {
    /// The bar's downbeat.
    pub start: Seconds,
    /// The next downbeat.
    pub end: Seconds,
    /// Its signature.
    pub signature: Signature,
    /// The steps that were tapped; none if all were.
    pub accents: Accents,
    /// The furthest that a tap is from its step.
    pub error: Seconds,
}

impl Proposal {
    /// Puts each tap on the nearest step of `signature`. The first and last taps are downbeats.
    pub fn snap(taps: &[Seconds], signature: Signature) -> Result<Self, Refusal> {
        let &[start, ref inner @ .., end] = taps else {
            return Err(Refusal::TooFewBeats);
        };
        taps.iter().copied().try_for_each(check_time)?;
        if let Some(pair) = taps.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(Refusal::OutOfOrder(pair[1]));
        }
        let step = (end - start) / f64::from(signature.numerator());
        let nearest = |tap: Seconds| ((tap - start) / step).round();
        let error = inner
            .iter()
            .map(|&tap| (start + step * nearest(tap) - tap).abs())
            .fold(Seconds::ZERO, Seconds::max);
        let accents = Accents::new(
            taps.iter()
                .map(|&tap| nearest(tap) as u32 % signature.numerator()),
        );
        let plain = inner.is_empty() || accents.steps().count() == signature.numerator() as usize;
        Ok(Self {
            start,
            end,
            signature,
            accents: if plain { Accents::NONE } else { accents },
            error,
        })
    }

    /// The edit that accepts it.
    pub fn edit(&self) -> Edit {
        let Self {
            start,
            end,
            signature,
            accents,
            ..
        } = *self;
        Edit::CreateBar {
            start,
            end,
            signature,
            accents,
        }
    }
}

impl TempoMap {
    /// The signature with the smallest denominator that has a step within 25 ms of every tap. The
    /// first and last taps are the downbeats of one bar and the next.
    ///
    /// Taps alone cannot tell 7/8 from 7/16 at half the tempo, so the map's tempo decides if it
    /// fits them. Otherwise the usual gap between taps is taken for a quarter note.
    pub fn propose(&self, taps: &[Seconds]) -> Result<Proposal, Refusal> {
        let four_four = Proposal::snap(taps, Signature::FOUR_FOUR)?;
        let duration = four_four.end - four_four.start;
        let fitting = |numerator, denominator| {
            let proposal =
                Proposal::snap(taps, Signature::new(numerator, denominator).ok()?).ok()?;
            (proposal.error <= TOLERANCE).then_some(proposal)
        };
        let tempo = self
            .region_at(four_four.start + duration / 2.0)
            .map(|index| self.regions[index].bpm);
        let in_tempo = tempo.and_then(|bpm| {
            DENOMINATORS.into_iter().find_map(|denominator| {
                let steps = bpm.quarters(duration).0 * f64::from(denominator) / 4.0;
                fitting(steps.round() as u32, denominator)
                    .filter(|_| (steps.round() / steps - 1.0).abs() <= SAME_TEMPO)
            })
        });
        if taps.len() == 2 {
            return Ok(in_tempo.unwrap_or(four_four));
        }
        let most_steps = ((duration / FINEST_STEP) as u32).min(Signature::MOST_BEATS);
        let coarsest = (taps.len() as u32 - 1..=most_steps)
            .find_map(|steps| fitting(steps, denominator_for(taps, steps)));
        match (in_tempo, coarsest) {
            // A wrong tempo also fits if its grid is made fine enough.
            (Some(fine), Some(coarse))
                if fine.signature.numerator() >= 2 * coarse.signature.numerator() =>
            {
                Ok(coarse)
            }
            _ => in_tempo.or(coarsest).ok_or(Refusal::NoSignature),
        }
    }
}

/// The note value of a step if the bar has `steps` and most taps are a quarter note apart.
fn denominator_for(taps: &[Seconds], steps: u32) -> u32 {
    let mut gaps: Vec<Seconds> = taps.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let step = Seconds(gaps.iter().map(|gap| gap.0).sum()) / f64::from(steps);
    let shortest = Bpm::clamped(FASTEST_QUARTERS).seconds(Signature::FOUR_FOUR.beat());
    let long_enough = |denominator: &u32| {
        let quarter = step * f64::from(denominator / 4);
        quarter >= shortest && quarter * std::f64::consts::SQRT_2 >= gaps[gaps.len() / 2]
    };
    DENOMINATORS
        .into_iter()
        .find(long_enough)
        .unwrap_or(DENOMINATORS[3])
}
