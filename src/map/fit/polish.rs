//! Settles the times of chosen knots: first as close to the beats as can be, then on round tempi.

use super::{Knot, LEEWAY, room};
use crate::map::build::Counted;
use crate::time::{Bpm, Seconds};

/// Rounds of moving each knot in turn. The error shrinks about fourfold with each.
const SWEEPS: usize = 16;

/// A shorter region, in beats, would fit a round tempo by chance.
const SHORTEST_ROUND: usize = 16;
/// Machines are set to whole or half BPM.
const ROUND_TO: f64 = 0.5;
/// A tempo further than this from a round one, in BPM, is not it. More would round a band's short
/// regions at random, so that two copies of one recording could differ by 10 ms.
const NEARLY_ROUND: f64 = 0.05;
/// A round tempo is taken if it adds no more to the root mean square error than this, in seconds,
/// beyond what the scatter of the beats explains. More would round tempi that are truly odd.
const ROUNDING_SLACK: f64 = 0.001;
/// What scatter explains: the square of three standard errors of a slope.
const CHANCE: f64 = 9.0;

/// Moves each knot towards the least squared error, as far as the leeway allows.
pub(super) fn centre(beats: &[Counted], knots: &mut [Knot]) {
    for _ in 0..SWEEPS {
        for index in 0..knots.len() {
            let knot = knots[index];
            let (room, off) = (
                room(beats, knot.beat),
                (beats[knot.beat].time - knot.time).0,
            );
            let (mut least, mut most) = (off + room.start(), off + room.end());
            let (mut pull, mut weight) = (off, 1.0);
            for other in neighbours(knots, index) {
                for (error, share) in errors(beats, knot, other) {
                    pull += error * share;
                    weight += share * share;
                    least = least.max((error - LEEWAY) / share);
                    most = most.min((error + LEEWAY) / share);
                }
            }
            if least <= most {
                knots[index].time.0 += (pull / weight).clamp(least, most);
            }
        }
    }
}

/// Gives a round tempo to each region that was plainly played at one, and returns those tempi.
pub(super) fn round(beats: &[Counted], knots: &mut [Knot]) -> Vec<Bpm> {
    // Whether the region before is round, so that its end must stay.
    let mut pinned = false;
    let mut tempi = Vec::new();
    for index in 0..knots.len() - 1 {
        let before = [knots[index], knots[index + 1]];
        let rounded = rounded(beats, before, pinned).filter(|(_, after)| {
            knots[index..=index + 1].copy_from_slice(after);
            (index..=index + 1).all(|moved| holds(beats, knots, moved))
        });
        pinned = rounded.is_some();
        match rounded {
            Some((bpm, _)) if !tempi.contains(&bpm) => tempi.push(bpm),
            Some(_) => {}
            None => knots[index..=index + 1].copy_from_slice(&before),
        }
    }
    tempi
}

fn rounded(beats: &[Counted], [first, last]: [Knot; 2], pinned: bool) -> Option<(Bpm, [Knot; 2])> {
    let count = last.beat - first.beat;
    if count + 1 < SHORTEST_ROUND {
        return None;
    }
    let length = beats[first.beat].signature.beat() * count as f64;
    let played = Bpm::spanning(length, last.time - first.time).ok()?;
    let bpm = Bpm::new((played.get() / ROUND_TO).round() * ROUND_TO).ok()?;
    if (bpm.get() - played.get()).abs() > NEARLY_ROUND {
        return None;
    }
    let from = |time| {
        [
            Knot { time, ..first },
            Knot {
                time: time + bpm.seconds(length),
                ..last
            },
        ]
    };
    let mean = |[first, last]: [Knot; 2], power| {
        errors(beats, first, last)
            .map(|(error, _)| error.powi(power))
            .sum::<f64>()
            / (count - 1) as f64
    };
    let wanted = first.time + Seconds(mean(from(first.time), 1));
    let allowing = |time: Seconds, beat: usize, after: Seconds| {
        let (heard, room) = (beats[beat].time - after, room(beats, beat));
        time.max(heard + Seconds(*room.start()))
            .min(heard + Seconds(*room.end()))
    };
    let centred = allowing(
        allowing(wanted, last.beat, bpm.seconds(length)),
        first.beat,
        Seconds::ZERO,
    );
    let knots = from(if pinned { first.time } else { centred });
    let allowed = mean([first, last], 2) * (1.0 + CHANCE / count as f64) + ROUNDING_SLACK.powi(2);
    (mean(knots, 2) <= allowed).then_some((bpm, knots))
}

/// Whether a knot and the beats on both its sides are within the leeway, give or take rounding.
fn holds(beats: &[Counted], knots: &[Knot], index: usize) -> bool {
    let knot = knots[index];
    let (room, moved) = (
        room(beats, knot.beat),
        (knot.time - beats[knot.beat].time).0,
    );
    (moved - moved.clamp(*room.start(), *room.end())).abs() < 1e-9
        && neighbours(knots, index)
            .flat_map(|other| errors(beats, knot, other))
            .all(|(error, _)| error.abs() < LEEWAY + 1e-9)
}

fn neighbours(knots: &[Knot], index: usize) -> impl Iterator<Item = Knot> {
    index
        .checked_sub(1)
        .into_iter()
        .chain([index + 1])
        .filter_map(|other| knots.get(other).copied())
}

/// For each beat between two knots: how late it is on their grid, and how much of a move of
/// `knot` it would follow.
fn errors(beats: &[Counted], knot: Knot, other: Knot) -> impl Iterator<Item = (f64, f64)> {
    let count = knot.beat.abs_diff(other.beat) as f64;
    (knot.beat.min(other.beat) + 1..knot.beat.max(other.beat)).map(move |beat| {
        let share = beat.abs_diff(other.beat) as f64 / count;
        (
            (beats[beat].time - other.time - (knot.time - other.time) * share).0,
            share,
        )
    })
}
