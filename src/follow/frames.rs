//! What frames tell of beats and attacks, whether they are live or stored.

use std::ops::Range;

use super::FRAME;
use crate::listen::Onset;

/// Seconds from the network's beat within which an attack is taken to be that beat.
const ATTACK_REACH: f64 = 0.018;
/// An attack weaker than this is part of the mix's texture.
const FAINTEST_ATTACK: f32 = 0.3;
/// The share of a hit's peak under which an attack just before it is only a codec's pre-echo.
const PRE_ECHO: f32 = 0.1;
/// Seconds within which two attacks lie a given time apart.
const PAIR_REACH: f64 = 0.02;
/// The ratio, and the margin a frame, by which the pairs of attacks that split a period one way must outweigh the other's.
/// Sixteenths under a dotted beat do both.
const SPLIT_ODDS: f32 = 1.3;
const SPLIT_MARGIN: f32 = 0.002;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub(super) beat: f32,
    pub(super) downbeat: f32,
    pub(super) onset: Onset,
    pub(super) peak: f32,
}

/// When a beat was heard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub(super) seconds: f64,
    /// The probability that it was a beat.
    pub(super) height: f32,
    /// Whether it is timed by an attack, to the millisecond, or only by frames.
    pub(super) sharp: bool,
}

/// The second and the strength of the attack in the frame at a time, if it has one.
pub(super) fn attack_of(seconds: f64, onset: Onset) -> Option<(f64, f32)> {
    (onset.strength > FAINTEST_ATTACK).then_some((seconds + onset.offset.0, onset.strength))
}

/// Each one, among frames with their seconds.
fn attacks(frames: impl Iterator<Item = (f64, Frame)>) -> impl Iterator<Item = (f64, f32)> {
    frames.filter_map(|(at, frame)| attack_of(at, frame.onset))
}

/// The second of the strongest attack within `reach` of `centre`, among frames with their seconds.
pub(super) fn strongest_attack(
    frames: impl Iterator<Item = (f64, Frame)>,
    centre: f64,
    reach: f64,
) -> Option<f64> {
    attacks(frames)
        .filter(|&(at, _)| (at - centre).abs() < reach)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(at, _)| at)
}

/// The second of an attack, or of a far louder one in the next frame.
fn past_pre_echo(seconds: f64, frame: impl Fn(i64) -> Frame) -> f64 {
    let index = (seconds / FRAME).floor() as i64;
    let next = frame(index + 1);
    attack_of((index + 1) as f64 * FRAME, next.onset)
        .filter(|_| frame(index).peak < PRE_ECHO * next.peak)
        .map_or(seconds, |(at, _)| at)
}

/// Times the beat that peaks in frame `top`, by the attack nearest its centre if there is one.
pub(super) fn time_beat(top: i64, frame: impl Fn(i64) -> Frame) -> Timing {
    let around = || (top - 2..=top + 2).map(|index| (index as f64 * FRAME, frame(index)));
    let weight = |frame: Frame| f64::from(frame.beat).powi(2) + 1e-9;
    let centre = around().map(|(at, frame)| at * weight(frame)).sum::<f64>()
        / around().map(|(_, frame)| weight(frame)).sum::<f64>();
    let attack = strongest_attack(around(), centre, ATTACK_REACH)
        .map(|seconds| past_pre_echo(seconds, &frame));
    Timing {
        seconds: attack.unwrap_or(centre),
        height: frame(top).beat,
        sharp: attack.is_some(),
    }
}

/// Whether the attacks in some frames plainly split a period in two parts, or in three.
pub(super) fn split(
    period: f64,
    frames: Range<i64>,
    frame: impl Fn(i64) -> Frame,
) -> Option<usize> {
    let attacks_in =
        |frames: Range<i64>| attacks(frames.map(|index| (index as f64 * FRAME, frame(index))));
    let strength_at = |seconds: f64| -> f32 {
        let index = (seconds / FRAME).floor() as i64;
        let near =
            attacks_in(index - 1..index + 3).filter(|(at, _)| (at - seconds).abs() < PAIR_REACH);
        near.map(|(_, strength)| strength).sum()
    };
    let margin = SPLIT_MARGIN * (frames.end - frames.start) as f32;
    let (mut halves, mut thirds) = (0.0, 0.0);
    for (at, strength) in attacks_in(frames) {
        let pair = |periods: f64| strength * strength_at(at - periods * period);
        halves += pair(0.5) + pair(1.5);
        thirds += pair(2.0 / 3.0) + pair(4.0 / 3.0);
    }
    match () {
        () if halves > SPLIT_ODDS * thirds + margin => Some(2),
        () if thirds > SPLIT_ODDS * halves + margin => Some(3),
        () => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The split of a period of 36 frames, with an attack every so many.
    fn with_attacks_every(frames: i64) -> Option<usize> {
        split(36.0 * FRAME, 0..256, |index| {
            let mut frame = Frame::default();
            frame.onset.strength = f32::from(index % frames == 0);
            frame
        })
    }

    #[test]
    fn a_beat_is_timed_by_its_first_attack_unless_that_is_pre_echo() {
        let timed = |first_peak: f32| {
            let frame = |index: i64| {
                let mut frame = Frame::default();
                if let 10 | 11 = index {
                    (frame.beat, frame.peak) = [(0.9, first_peak), (0.1, 1.0)][index as usize - 10];
                    (frame.onset.strength, frame.onset.offset.0) = (1.0, 0.01);
                }
                frame
            };
            (time_beat(10, frame).seconds / FRAME).floor()
        };
        assert_eq!([0.3, 0.03].map(timed), [10.0, 11.0]);
    }

    #[test]
    fn sixths_and_whole_beats_leave_the_split_open() {
        assert_eq!([18, 9, 12].map(with_attacks_every), [2, 2, 3].map(Some));
        assert_eq!([6, 36].map(with_attacks_every), [None; 2]);
    }
}
