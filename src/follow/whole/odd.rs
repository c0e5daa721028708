//! Meters that the network does not count by itself, such as 7/8: match a whole bar's pattern at a time.

use std::ops::Range;

use super::chain::{Anchor, best_chain, lengths_near};
use super::counted::count;
use super::groove::Groove;
use super::lanes::Lanes;
use super::{HeardBeat, Seed};
use crate::follow::counting::nearest_octave;
use crate::follow::{FRAME, Settings};
use crate::listen::{Uneven, tempo_class};
use crate::time::{Seconds, Signature};

/// The ratio by which a bar's length may stray from the usual one.
const STRAY: f64 = 1.2;
/// The worth of a bar that matches the pattern fully, and of a downbeat that the network heard too.
const PATTERN_WORTH: f32 = 12.0;
const DOWNBEAT_WORTH: f32 = 2.0;

/// Quarter notes in the network's pulse, and how far each reading is trusted. In a bar of 3+2 eighths
/// it may count the short beats, half bars or the long beats.
const PACES: [(f64, f32); 3] = [(1.0, 1.0), (1.25, 0.9), (1.5, 0.9)];

/// How strongly something is struck at a fractional frame.
fn struck(lanes: &Lanes, frame: f64) -> f32 {
    let hit = |index: i64| {
        let heard = lanes.frame(index);
        let away = (index as f64 + heard.onset.offset.0 / FRAME - frame).abs() as f32;
        heard.onset.strength * (1.0 - away / 2.0).max(0.0)
    };
    let nearest = frame.round() as i64;
    0.7 * hit(nearest - 1).max(hit(nearest)).max(hit(nearest + 1)) + 0.3 * lanes.frame(nearest).beat
}

/// `pattern` has a weight for each beat of the bar.
fn bars(
    lanes: &Lanes,
    frames: Range<usize>,
    usual: f64,
    pattern: &[f32],
    anchor: Anchor,
) -> Vec<HeardBeat> {
    let (lengths, total) = (
        lengths_near(usual, STRAY),
        pattern.iter().sum::<f32>().max(1e-3),
    );
    // Every half frame, from a bar before the first frame.
    let origin = frames.start as f64 - (usual * STRAY).ceil() - 3.0;
    let hits: Vec<f32> = (0..2 * (frames.end as f64 - origin) as usize)
        .map(|half| struck(lanes, origin + half as f64 / 2.0))
        .collect();
    let matched = |start: f64, length: f64| {
        let hit = |step: usize| {
            hits.get(
                (2.0 * (start - origin + length * step as f64 / pattern.len() as f64) + 0.5)
                    as usize,
            )
        };
        pattern
            .iter()
            .enumerate()
            .map(|(step, weight)| weight * hit(step).unwrap_or(&0.0))
            .sum::<f32>()
            / total
    };
    let lines = best_chain(frames, &lengths, anchor, |end, choice| {
        let length = lengths[choice] as f64;
        // By the frame, so that shorter bars do not win by their number.
        PATTERN_WORTH * (length / usual) as f32 * matched(end as f64 - length, length)
            + DOWNBEAT_WORTH * lanes.frame(end).downbeat
    });
    let attack = |line: i64| {
        let attacks = (line - 2..=line + 1)
            .map(|index| (index, lanes.frame(index).onset))
            .filter(|(_, onset)| onset.strength > 0.0);
        let strongest = attacks.max_by(|a, b| a.1.strength.total_cmp(&b.1.strength));
        strongest.map_or(line as f64 * FRAME, |(index, onset)| {
            index as f64 * FRAME + onset.offset.0
        })
    };
    let mut times: Vec<f64> = lines.into_iter().map(attack).collect();
    // The chain holds whole bars only; carry their tempo into the part bars at each end.
    let outer = |times: &[f64]| {
        if let [a, b, ..] = times {
            b - a
        } else {
            usual * FRAME
        }
    };
    if let (Some(&first), Some(&last)) = (times.first(), times.last()) {
        times.push(last + outer(&times[times.len().saturating_sub(2)..]));
        times.insert(0, first - outer(&times));
    }
    let bar = |pair: &[f64]| {
        let (start, length) = (pair[0], pair[1] - pair[0]);
        let confidence = (2.0 * matched(start / FRAME, length / FRAME)).min(1.0);
        (0..pattern.len() as u32).map(move |step| HeardBeat {
            time: Seconds(start + length * f64::from(step) / pattern.len() as f64),
            position: step + 1,
            confidence,
        })
    };
    let mut beats: Vec<HeardBeat> = times
        .windows(2)
        .flat_map(bar)
        .filter(|beat| beat.time.0 > -FRAME)
        .collect();
    if let Some(first) = beats.first_mut() {
        first.time.0 = first.time.0.max(0.0);
    }
    beats.dedup_by(|later, earlier| later.time <= earlier.time);
    lanes.trimmed(beats)
}

fn frames_of(beats: &[HeardBeat]) -> Vec<i64> {
    beats.iter().map(HeardBeat::frame).collect()
}

/// Of the readings of its tempo, that whose beats are struck hardest.
pub(super) fn decode(
    lanes: &Lanes,
    song: Range<usize>,
    signature: Signature,
    settings: &Settings,
) -> Vec<HeardBeat> {
    let mut classes: Vec<usize> = song
        .clone()
        .map(|index| lanes.evidence(index as i64).tempo().1)
        .collect();
    classes.sort_unstable();
    let class = classes.get(classes.len() / 2).copied().unwrap_or_default() as f64;
    let per_minute = f64::from(
        (40..240)
            .find(|&pace| tempo_class(f64::from(pace)) >= class)
            .unwrap_or(240),
    );
    let on_quarter = |step: u32| (f64::from(step) * signature.beat().0).fract() == 0.0;
    let pattern: Vec<f32> = (0..signature.numerator())
        .map(|step| if on_quarter(step) { 1.0 } else { 0.5 })
        .collect();
    let at_tempo = |bpm: f64| {
        let usual = signature.bar().0 / bpm * 60.0 / FRAME;
        bars(lanes, song.clone(), usual, &pattern, Anchor::Nowhere)
    };
    let readings = PACES.map(|(pace, trust)| {
        let bpm = per_minute * nearest_octave(per_minute, pace, settings).0;
        let beats = at_tempo(bpm);
        let hits = beats.iter().map(|beat| struck(lanes, beat.time.0 / FRAME));
        let worth = trust * hits.sum::<f32>() / beats.len().max(1) as f32;
        (worth, bpm, beats)
    });
    let best = readings.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    let ((_, bpm, mut beats), steps) = (best.unwrap_or_default(), pattern.len());
    if 2.0 * bpm < settings.fastest.get()
        && Groove::new(lanes, &frames_of(&beats)).is_two_bars(steps)
    {
        beats = at_tempo(2.0 * bpm);
    }
    let frames = frames_of(&beats);
    let places = count(lanes, &frames, &[steps], Uneven::of(signature, steps));
    for (beat, (place, _)) in beats.iter_mut().zip(places) {
        beat.position = place as u32 + 1;
    }
    beats
}

pub(super) fn infer(
    lanes: &Lanes,
    frames: Range<usize>,
    seed: &Seed,
    anchor: Anchor,
) -> Vec<HeardBeat> {
    let (start, usual, steps) = (
        seed.start.0 / FRAME,
        (seed.end - seed.start).0 / FRAME,
        seed.signature.numerator(),
    );
    let weight = |step: u32| {
        let accent = if step == 0 || seed.accents.contains(&step) {
            1.0
        } else {
            0.0
        };
        accent + struck(lanes, start + usual * f64::from(step) / f64::from(steps))
    };
    bars(
        lanes,
        frames,
        usual,
        &(0..steps).map(weight).collect::<Vec<_>>(),
        anchor,
    )
}
