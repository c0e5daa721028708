//! Pulses into bars: Viterbi over the place in the bar, with short and long bars allowed at a price.

use super::lanes::Lanes;
use crate::follow::bars::Clue;
use crate::listen::{PLACES, Uneven};

/// The costs, as logarithms, of one bar of another length and of a change of meter.
const ODD_BAR: f32 = 15.0;
const NEW_METER: f32 = 17.0;
/// The weights of the place that the network gave at the time, and of its hindsight.
const PLACE_SHARE: f32 = 0.5;
const DOWNBEAT_SHARE: f32 = 0.6;
/// The most pulses in a bar that the network counts by itself. In a longer one its places mislead.
const LONGEST_HEARD: usize = 4;
/// In such a bar, the worth of each pulse that is counted from the song's first sound.
const OPENING_WORTH: f32 = 0.4;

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

/// For each pulse, its place from 0 and the probability that was heard of it. `meters` are the bar lengths, in pulses, to choose among.
pub(super) fn count(
    lanes: &Lanes,
    pulses: &[i64],
    meters: &[usize],
    uneven: Option<Uneven>,
) -> Vec<(usize, f32)> {
    // The last state of each meter is an added beat.
    let states: Vec<(usize, usize)> = meters
        .iter()
        .flat_map(|&meter| (0..=meter).map(move |place| (meter, place)))
        .collect();
    let cost = |(meter, place): (usize, usize), (next_meter, next): (usize, usize)| match next {
        0 if next_meter != meter => {
            if place + 1 == meter {
                NEW_METER
            } else {
                NEW_METER + ODD_BAR
            }
        }
        0 if place + 1 >= meter => 0.0,
        0 if place > 0 => ODD_BAR,
        _ if next_meter == meter && next == place + 1 => {
            if next == meter {
                ODD_BAR
            } else {
                0.0
            }
        }
        _ => f32::INFINITY,
    };
    let opening = lanes.opening(pulses).filter(|_| meters[0] > LONGEST_HEARD);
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
        let step = |&(meter, place): &(usize, usize)| {
            let ways = states
                .iter()
                .zip(&scores)
                .map(|(&from, score)| score - top - cost(from, (meter, place)));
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
            let in_step = opening.is_some_and(|first| (first + place) % meter == index % meter);
            (
                before
                    + OPENING_WORTH * f32::from(in_step)
                    + DOWNBEAT_SHARE * (hindsight + 0.03).ln()
                    + PLACE_SHARE * (then + 0.03).ln(),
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
        *place = (states[state].1, back[state].1);
        state = back[state].0;
    }
    places
}
