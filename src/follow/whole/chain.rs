//! The best chain of beats, or of bars, through a run of frames: Viterbi over each link's end and length.

use std::ops::Range;

/// The cost of a change of length from one link to the next, for each unit of its logarithm.
const STIFFNESS: f32 = 55.0;
/// No change costs more than this, so that a medley can be followed.
const LEAP: f32 = 18.0;

/// Where a chain is held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Anchor {
    Nowhere,
    /// It has a joint on the first frame.
    Start,
    /// It has a joint on the last frame.
    End,
}

/// Returns the joints, ascending. `lengths` are the links' possible frames, ascending, and
/// `gain(end, choice)` is the worth of a link of `lengths[choice]` that ends on frame `end`.
pub(super) fn best_chain(
    frames: Range<usize>,
    lengths: &[usize],
    anchor: Anchor,
    gain: impl Fn(i64, usize) -> f32,
) -> Vec<i64> {
    let (Some(&longest), count) = (lengths.last(), lengths.len()) else {
        return Vec::new();
    };
    // Lengths are whole frames, so a steady tempo alternates between neighbours: the first frame of change costs less.
    let cost = |a: usize, b: usize| {
        STIFFNESS * (a.abs_diff(b) as f32 - 0.6).max(0.0) * 2.0 / (a + b) as f32
    };
    let sources: Vec<Vec<(usize, f32)>> = lengths
        .iter()
        .map(|&to| {
            lengths
                .iter()
                .map(|&from| cost(from, to))
                .enumerate()
                .filter(|&(_, cost)| cost < LEAP)
                .collect()
        })
        .collect();
    // Only the last `longest` frames' scores are needed, with the best of each. Doubles keep hours of sums exact enough.
    let mut scores = vec![vec![f64::NEG_INFINITY; count]; longest + 1];
    let mut leaders = vec![0; longest + 1];
    let mut came_from = vec![0u16; frames.len() * count];
    for end in 0..frames.len() {
        for (choice, &length) in lengths.iter().enumerate() {
            let (source, before) = match end.checked_sub(length) {
                None if anchor == Anchor::Start && end > 0 => (0, f64::NEG_INFINITY),
                None => (0, 0.0),
                Some(start) => {
                    let (row, leader) = (
                        &scores[start % (longest + 1)],
                        leaders[start % (longest + 1)],
                    );
                    let ways = sources[choice]
                        .iter()
                        .map(|&(source, cost)| (source, row[source] - f64::from(cost)));
                    ways.fold((leader, row[leader] - f64::from(LEAP)), |best, way| {
                        if way.1 > best.1 { way } else { best }
                    })
                }
            };
            came_from[end * count + choice] = source as u16;
            scores[end % (longest + 1)][choice] =
                before + f64::from(gain((frames.start + end) as i64, choice));
        }
        let row = &scores[end % (longest + 1)];
        leaders[end % (longest + 1)] = (0..count)
            .max_by(|&a, &b| row[a].total_cmp(&row[b]))
            .unwrap_or(0);
    }
    // The last link is the one after which another of its length would not fit.
    let last_links = (0..count).flat_map(|choice| {
        let slack = if anchor == Anchor::End {
            1
        } else {
            lengths[choice]
        };
        (frames.len().saturating_sub(slack)..frames.len()).map(move |end| (end, choice))
    });
    let score = |&(end, choice): &(usize, usize)| scores[end % (longest + 1)][choice];
    let last = last_links.max_by(|a, b| score(a).total_cmp(&score(b)));
    let links = std::iter::successors(last, |&(end, choice)| {
        Some((
            end.checked_sub(lengths[choice])?,
            usize::from(came_from[end * count + choice]),
        ))
    });
    let mut joints: Vec<i64> = links.map(|(end, _)| (frames.start + end) as i64).collect();
    joints.reverse();
    joints
}

/// The lengths within a ratio of `usual` frames.
pub(super) fn lengths_near(usual: f64, ratio: f64) -> Vec<usize> {
    (((usual / ratio) as usize).max(3)..=((usual * ratio).ceil() as usize).max(3)).collect()
}
