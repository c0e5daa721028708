//! Pulses into bars: Viterbi over the place in the bar, with short and long bars allowed at a price.

use std::collections::BTreeMap;

use super::foretold::Foretold;
use super::groove::Groove;
use super::lanes::Lanes;
use crate::follow::bars::Clue;
use crate::listen::{PLACES, Uneven};

/// The costs, as logarithms, of one bar of another length and of a change of meter.
const ODD_BAR: f32 = 20.0;
const NEW_METER: f32 = 22.0;
/// What the groove's mismatch across such a bar adds to its cost.
const MISMATCH_COST: f32 = 15.0;
/// The weights of the place that the network gave at the time, and of its hindsight.
const PLACE_SHARE: f32 = 0.5;
const DOWNBEAT_SHARE: f32 = 0.6;
/// The most pulses in a bar that the network counts by itself. In a longer one its places mislead.
const LONGEST_HEARD: usize = 4;

/// How a pulse is counted.
#[derive(Clone, Copy, PartialEq)]
struct State {
    /// The pulses in a bar.
    meter: usize,
    /// From 0. The last place of each meter is an added beat.
    place: usize,
    /// Whether the bar before was of another length.
    after_odd: bool,
}

impl State {
    fn all_in(meter: usize) -> impl Iterator<Item = Self> {
        (0..=meter).flat_map(move |place| {
            [false, true].map(|after_odd| Self {
                meter,
                place,
                after_odd,
            })
        })
    }

    /// Of going on to the next pulse's state, given the groove's `mismatch` if this bar loses so many pulses.
    /// A plain match makes an odd bar a gain. It is as plain a pulse or two on, so it cannot be had twice in a row.
    fn cost(self, next: Self, mismatch: &[f32]) -> f32 {
        let Self {
            meter,
            place,
            after_odd,
        } = self;
        let least = if after_odd { ODD_BAR } else { -ODD_BAR };
        let odd = |lost: usize| (ODD_BAR + MISMATCH_COST * mismatch[lost]).max(least);
        let goes_on = Self {
            place: place + 1,
            ..self
        };
        let new_meter = NEW_METER * f32::from(next.meter != meter);
        match next.place {
            // To the groove, one pulse more is the same as all but one lost.
            _ if next == goes_on && next.place == meter => odd(meter - 1),
            _ if next == goes_on => 0.0,
            0 if next.after_odd != (place + 1 != meter) => f32::INFINITY,
            0 if place + 1 >= meter => new_meter,
            0 if place > 0 => new_meter + odd(meter - place - 1),
            _ => f32::INFINITY,
        }
    }
}

/// What was heard of the bar between two pulses.
fn clue(lanes: &Lanes, start: i64, end: i64) -> Clue {
    let mut places = [0.0; PLACES];
    let inside = start + (end - start) / 4..end - (end - start) / 8;
    let frames = (inside.end - inside.start).max(1) as f32;
    for (sure, class) in inside.map(|index| lanes.evidence(index).place()) {
        for (index, place) in places.iter_mut().enumerate() {
            *place += if index == class {
                sure
            } else {
                (1.0 - sure) / (PLACES - 1) as f32
            } / frames;
        }
    }
    let frame = lanes.frame(start);
    Clue {
        places,
        downbeat: ((frame.downbeat + 0.01) / (frame.beat + 0.04)).min(1.0),
    }
}

/// The places of so many pulses, given those that are downbeats. Bars before and after those are like the nearest.
fn from_accents(accents: &[usize], pulses: usize) -> Vec<(usize, f32)> {
    let place = |index: usize| {
        let passed = accents.partition_point(|&accent| accent <= index);
        let end = passed.clamp(1, accents.len() - 1);
        let [start, end] = [accents[end - 1], accents[end]].map(|line| line as i64);
        (index as i64 - start).rem_euclid(end - start) as usize
    };
    (0..pulses).map(|index| (place(index), 1.0)).collect()
}

/// For each pulse, its place from 0 and the probability that was heard of it. `meters` are the bar lengths, in pulses, to choose among.
pub(super) fn count(
    lanes: &Lanes,
    pulses: &[i64],
    meters: &[usize],
    uneven: Option<Uneven>,
) -> Vec<(usize, f32)> {
    let (groove, foretold) = (
        Groove::new(lanes, pulses),
        Foretold::new(lanes, pulses, meters[0] > LONGEST_HEARD),
    );
    if let Some(accents) = groove.accents()
        && !foretold.is_named()
        && (accents.windows(2)).any(|bar| meters.contains(&(bar[1] - bar[0])))
    {
        return from_accents(&accents, pulses.len());
    }
    let states: Vec<_> = meters.iter().copied().flat_map(State::all_in).collect();
    let mut scores = vec![0.0f32; states.len()];
    let mut trail = Vec::with_capacity(pulses.len());
    for (index, &start) in pulses.iter().enumerate() {
        let clue = clue(
            lanes,
            start,
            pulses.get(index + 1).copied().unwrap_or(start + 12),
        );
        let known = uneven.map(|meter| meter.odds(clue.places, None));
        let top = scores.iter().copied().fold(f32::MIN, f32::max);
        let mismatches: BTreeMap<_, _> = (meters.iter())
            .map(|&meter| (meter, groove.mismatches(index, meter)))
            .collect();
        let step = |&state: &State| {
            let State { meter, place, .. } = state;
            let ways = (states.iter().zip(&scores))
                .map(|(from, score)| score - top - from.cost(state, &mismatches[&from.meter]));
            let (from, before) = ways
                .enumerate()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or_default();
            let hindsight = if place == 0 {
                clue.downbeat
            } else {
                1.0 - clue.downbeat
            };
            let then = match &known {
                Some(odds) => odds(place.min(meter - 1)),
                None if (2..=LONGEST_HEARD).contains(&meter) => {
                    clue.odds(place.min(meter - 1), meter)
                }
                None => 1.0,
            };
            // A shorter bar has fewer places to share its odds among, which is no reason to prefer it.
            let then = (then + 0.03) * meter as f32;
            (
                before
                    + foretold.worth(index, place, meter)
                    + DOWNBEAT_SHARE * (hindsight + 0.03).ln()
                    + PLACE_SHARE * then.ln(),
                (from, hindsight),
            )
        };
        let (next, back): (Vec<f32>, Vec<(usize, f32)>) = states.iter().map(step).unzip();
        scores = next;
        trail.push(back);
    }
    let mut state = (0..states.len())
        .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
        .unwrap_or(0);
    let mut places = vec![(0, 0.0); pulses.len()];
    for (place, back) in places.iter_mut().zip(&trail).rev() {
        *place = (states[state].place, back[state].1);
        state = back[state].0;
    }
    places
}
