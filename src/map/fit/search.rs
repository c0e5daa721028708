//! The cheapest chain of knots, by dynamic programming over each beat and how far it is moved.

use super::{Knot, LEEWAY, room};
use crate::map::build::Counted;
use crate::time::Seconds;

/// How many times are tried for a knot, from the earliest allowed to the latest. More find
/// slightly longer regions, at a cost that grows with their square.
const LEVELS: usize = 11;
const UNMOVED: usize = LEVELS / 2;

/// What a break costs, in regions, on the first bar of a phrase, on another bar, and inside a bar.
/// A break inside a bar is dearer than two at bar lines.
const AT_PHRASE: f64 = 1.0;
const AT_BAR: f64 = 1.25;
const IN_BAR: f64 = 2.6;
const BARS_IN_PHRASE: usize = 4;

/// What a beat costs, in regions, that is the whole leeway off its grid. It is enough to put the
/// break between two machine tempi on the right bar, and too little to buy a region.
const STRAY: f64 = 0.04;

/// No region is begun where one that cost half a region less runs on for this many beats. That
/// keeps the search linear on steady music.
const LOOK_BACK: usize = 64;

#[derive(Clone, Copy)]
struct Path {
    cost: f64,
    /// The beat and level of the knot before.
    from: (u32, u8),
}

pub(super) fn knots(beats: &[Counted]) -> Vec<Knot> {
    let times: Vec<[f64; LEVELS]> = (0..beats.len()).map(|index| levels(beats, index)).collect();
    let mut paths = vec![
        [Path {
            cost: f64::INFINITY,
            from: (0, 0)
        }; LEVELS];
        beats.len()
    ];
    paths[0].iter_mut().for_each(|path| path.cost = 0.0);
    let mut bars = 0;
    // For each beat, the least that it cost to begin a region that runs past it.
    let mut passing = vec![f64::INFINITY; beats.len() + LOOK_BACK];
    for first in 0..beats.len() - 1 {
        if first > 0 && !beats[first - 1].leads_to(&beats[first]) {
            bars = 0;
        }
        let toll = match (beats[first].step, bars % BARS_IN_PHRASE) {
            (0, 0) => AT_PHRASE,
            (0, _) => AT_BAR,
            _ => IN_BAR,
        };
        bars += usize::from(beats[first].step == 0);
        for level in 0..LEVELS {
            let cost = paths[first][level].cost + toll;
            if cost - 0.5 < passing[first + LOOK_BACK] {
                let reached = extend(beats, &times, &mut paths, (first, level), cost);
                passing[first..reached]
                    .iter_mut()
                    .for_each(|least| *least = least.min(cost));
            }
        }
    }

    let mut beat = beats.len() - 1;
    let cheapest = (0..LEVELS).min_by(|&a, &b| paths[beat][a].cost.total_cmp(&paths[beat][b].cost));
    let mut level = cheapest.unwrap_or(UNMOVED);
    let mut knots = vec![Knot {
        beat,
        time: Seconds(times[beat][level]),
    }];
    while beat > 0 {
        let (earlier, earlier_level) = paths[beat][level].from;
        (beat, level) = (earlier as usize, usize::from(earlier_level));
        knots.push(Knot {
            beat,
            time: Seconds(times[beat][level]),
        });
    }
    knots.reverse();
    knots
}

fn levels(beats: &[Counted], index: usize) -> [f64; LEVELS] {
    let room = room(beats, index);
    std::array::from_fn(|level| {
        let share = level as f64 / UNMOVED as f64 - 1.0;
        beats[index].time.0
            + share
                * if share < 0.0 {
                    -room.start()
                } else {
                    *room.end()
                }
    })
}

/// Offers a region from one knot to every knot that it can reach, and returns the last beat that
/// has one. The beat lengths that keep all beats so far within the leeway narrow as it goes.
fn extend(
    beats: &[Counted],
    times: &[[f64; LEVELS]],
    paths: &mut [[Path; LEVELS]],
    (first, level): (usize, usize),
    cost: f64,
) -> usize {
    let origin = times[first][level];
    // Errors are summed against this beat length and corrected later, to keep the sums small.
    let guess = (beats[first + 1].time - beats[first].time).0;
    let (mut shortest, mut longest) = (0.0, f64::INFINITY);
    let (mut squares, mut moments, mut inertia) =
        ((beats[first].time.0 - origin).powi(2), 0.0, 0.0);
    let mut reached = first;
    for last in first + 1..beats.len() {
        let (count, passed) = ((last - first) as f64, beats[last].time.0 - origin);
        let error = passed - guess * count;
        squares += error * error;
        moments += error * count;
        inertia += count * count;
        let (earliest, latest, per_beat) = (
            origin + shortest * count,
            origin + longest * count,
            1.0 / count,
        );
        for (&time, path) in times[last].iter().zip(&mut paths[last]) {
            if (earliest..=latest).contains(&time) {
                let tilt = (time - origin) * per_beat - guess;
                let strayed = squares - 2.0 * tilt * moments + tilt * tilt * inertia;
                let cost = cost + strayed * (STRAY / (LEEWAY * LEEWAY));
                if cost < path.cost {
                    *path = Path {
                        cost,
                        from: (first as u32, level as u8),
                    };
                }
                reached = last;
            }
        }
        shortest = ((passed - LEEWAY) * per_beat).max(shortest);
        longest = ((passed + LEEWAY) * per_beat).min(longest);
        if shortest > longest || !beats[last - 1].leads_to(&beats[last]) {
            break;
        }
    }
    reached
}
