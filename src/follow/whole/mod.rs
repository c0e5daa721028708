//! Beats and bars from stored evidence, with hindsight. It allocates, so it is not for the audio thread.
//!
//! Times count from the start of the evidence, and every denominator note of the signature is a beat.

mod chain;
mod counted;
mod foretold;
mod groove;
mod lanes;
mod live;
mod odd;
mod plain;

use super::counting::{felt_beat, fold};
use super::{BarLine, FRAME, Settings};
use crate::listen::Evidence;
use crate::time::{Seconds, Signature};
use chain::Anchor;
use lanes::Lanes;

/// A beat found in the evidence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HeardBeat {
    pub(crate) time: Seconds,
    /// In the bar, from 1.
    pub(crate) position: u32,
    /// From 0 to 1: how clearly it was heard there, and at that position.
    pub(crate) confidence: f32,
}

impl HeardBeat {
    fn frame(&self) -> i64 {
        (self.time.0 / FRAME).round() as i64
    }
}

/// One bar that the user has put right.
#[derive(Clone, Debug)]
pub(crate) struct Seed {
    pub(crate) start: Seconds,
    pub(crate) end: Seconds,
    pub(crate) signature: Signature,
    /// The template: the accented steps, from 0. Without one, the bar's own onsets serve.
    pub(crate) accents: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    not(feature = "plugin"),
    allow(dead_code, reason = "only the editor infers")
)]
pub(crate) enum Direction {
    Left,
    Right,
}

/// The best reading of the whole evidence. Bars may change length; where there is no pulse there are no beats.
/// It leans towards the live clock's `bar_lines`.
pub(crate) fn decode(
    evidence: &[Evidence],
    bar_lines: &[BarLine],
    settings: &Settings,
) -> Vec<HeardBeat> {
    let lanes = Lanes::new(evidence, bar_lines);
    let mut beats: Vec<HeardBeat> = Vec::new();
    for song in lanes.songs() {
        let settings = &live::settings_for(bar_lines, &song, settings);
        let found = match settings.signature.filter(|&signature| !is_plain(signature)) {
            Some(signature) => odd::decode(&lanes, song, signature, settings),
            None => plain::decode(&lanes, song, settings),
        };
        let after = beats
            .last()
            .map_or(f64::NEG_INFINITY, |beat| beat.time.0 + FRAME);
        beats.extend(
            lanes
                .trimmed(found)
                .into_iter()
                .filter(|beat| beat.time.0 > after),
        );
    }
    beats
}

/// The beats on one side of a corrected bar, ascending, as far as the sound goes on.
/// To the right they begin with the downbeat that ends the bar.
pub(crate) fn infer(evidence: &[Evidence], seed: &Seed, direction: Direction) -> Vec<HeardBeat> {
    let (lanes, length) = (Lanes::new(evidence, &[]), (seed.end - seed.start).0);
    let frame = |time: Seconds| (time.0 / FRAME).round() as usize;
    let (edge, anchor) = match direction {
        Direction::Left => (seed.start, Anchor::End),
        Direction::Right => (seed.end, Anchor::Start),
    };
    if !(edge.0 >= 0.0 && frame(edge) < lanes.len() && (4.0 * FRAME..60.0).contains(&length)) {
        return Vec::new();
    }
    let sound = lanes.sound_around(frame(edge));
    let frames = match direction {
        Direction::Left => sound.start..frame(edge) + 1,
        Direction::Right => frame(edge)..sound.end,
    };
    let mut beats = if is_plain(seed.signature) && seed.accents.is_empty() {
        plain::infer(&lanes, frames, seed, anchor)
    } else {
        odd::infer(&lanes, frames, seed, anchor)
    };
    let margin = length / f64::from(seed.signature.numerator()) / 2.0;
    beats.retain(|beat| match direction {
        Direction::Left => beat.time.0 < edge.0 - margin,
        Direction::Right => beat.time.0 > edge.0 + margin,
    });
    if direction == Direction::Right {
        beats.insert(
            0,
            HeardBeat {
                time: edge,
                position: 1,
                confidence: 1.0,
            },
        );
    }
    beats
}

/// Whether a bar is a whole number of the pulses that the network counts.
fn is_plain(signature: Signature) -> bool {
    fold(Some(signature)) == 1 && (signature.bar().0 / felt_beat(Some(signature))).fract() == 0.0
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;
    use crate::follow::Basis;

    #[test]
    fn any_evidence_gives_beats_in_order_in_any_signature() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut decoded = 0;
        for signature in "4/4 1/4 1/1 3/2 5/4 5/2 7/8 6/8 1/8 13/16 19/4 128/4".split(' ') {
            for frames in [0, 101, 130, 900] {
                let mut frame = |_| {
                    let mut bytes: [u8; 8] = from_fn(|_| random.u8(..));
                    bytes[6] |= 0x80 * u8::from(random.u8(..8) > 0);
                    Evidence::from_bytes(bytes)
                };
                let evidence: Vec<_> = (0..frames).map(&mut frame).collect();
                let line = |basis| BarLine {
                    time: Seconds(20.0 * random.f64() - 1.0),
                    basis,
                    tempi: None,
                    insisted: Some(Seconds(3.0 * random.f64())),
                };
                let lines = [Basis::FirstHit, Basis::Player, Basis::One].map(line);
                let settings = Settings {
                    signature: Some(signature.parse().unwrap()),
                    ..Settings::default()
                };
                let beats = decode(&evidence, &lines, &settings);
                assert!(
                    beats.is_sorted_by(|a, b| a.time < b.time),
                    "{signature}: {beats:?}"
                );
                decoded += beats.len();
            }
        }
        assert!(decoded > 300, "{decoded}");
    }
}
