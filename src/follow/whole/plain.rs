//! Meters whose bars hold whole pulses: find the pulses, then count them.

use std::ops::Range;

use super::chain::{Anchor, best_chain, lengths_near};
use super::counted::count;
use super::groove::Groove;
use super::lanes::Lanes;
use super::{HeardBeat, Seed, live, odd};
use crate::follow::counting::{Grouping, felt_beat, is_compound, is_uneven, note_value};
use crate::follow::frames::split;
use crate::follow::{FRAME, Settings, astray, whole_octaves};
use crate::listen::{PLACES_IN_THREE, Uneven, tempo_class};
use crate::time::{Seconds, Signature};

/// Frames in a pulse: 250 to 40 a minute.
const PERIODS: Range<usize> = 12..76;
/// What a beat is worth before its evidence. More favours the faster octave.
const BEAT_BONUS: f32 = 1.2;
/// The worth of a second in which the network agreed on the phase, and on the tempo.
const PHASE_WORTH: f32 = 3.0;
const TEMPO_WORTH: f32 = 2.0;
/// Octaves on each side of another octave of the tempo that count as it.
const OCTAVE_WIDTH: f64 = 0.35;
/// The ratio by which inference lets the tempo stray from the corrected bar's.
const STRAY: f64 = 1.3;
/// Bars within which the network must agree with the user's downbeat for its later odd bars to be believed.
const AGREE_WITHIN: usize = 4;

fn per_minute(frames: f64) -> f64 {
    60.0 / (frames * FRAME)
}

/// With `votes`, the network's own idea of phase and tempo counts too.
fn pulses(
    lanes: &Lanes,
    frames: Range<usize>,
    periods: &[usize],
    anchor: Anchor,
    votes: bool,
) -> Vec<i64> {
    let beats = frames.clone().map(|index| lanes.frame(index as i64));
    let odds: Vec<f32> = beats
        .map(|frame| {
            if votes {
                frame.beat
            } else {
                frame.beat.max(0.3 * frame.onset.strength)
            }
        })
        .map(|beat| ((beat + 0.02) / (1.1 - beat)).ln() + BEAT_BONUS)
        .collect();
    let classes: Vec<f32> = periods
        .iter()
        .map(|&period| tempo_class(per_minute(period as f64)) as f32)
        .collect();
    best_chain(frames.clone(), periods, anchor, |end, choice| {
        let (period, beat) = (periods[choice] as i64, odds[end as usize - frames.start]);
        if !votes || !lanes.has_votes(end) {
            return beat;
        }
        let phase: f32 = [period / 4, period * 3 / 4]
            .map(|back| lanes.phase_vote(end - back, 1.0 - back as f64 / period as f64) / 2.0)
            .iter()
            .sum();
        let tempo = (1.5 - (lanes.evidence(end).tempo().1 as f32 - classes[choice]).abs() / 3.0)
            .clamp(0.0, 1.0);
        beat + (PHASE_WORTH * phase + TEMPO_WORTH * tempo)
            * (period.min(end - frames.start as i64) as f64 * FRAME) as f32
    })
}

/// The frames in a pulse that the median frame lies in.
fn usual_period(pulses: &[i64]) -> f64 {
    let mut periods: Vec<i64> = pulses.windows(2).map(|pair| pair[1] - pair[0]).collect();
    periods.sort_unstable();
    let mut left = periods.iter().sum::<i64>() / 2;
    let middle = periods.into_iter().find(|period| {
        left -= period;
        left < 0
    });
    middle.unwrap_or(1) as f64
}

/// The signature's beats, laid evenly between pulses of `note` quarter notes.
fn written(
    lanes: &Lanes,
    pulses: &[i64],
    places: &[(usize, f32)],
    note: f64,
    signature: Signature,
) -> Vec<HeardBeat> {
    let times: Vec<f64> = pulses.iter().map(|&pulse| lanes.seconds(pulse)).collect();
    let (mut beats, beats_a_pulse) = (Vec::new(), note / signature.beat().0);
    for (index, &(place, sure)) in places.iter().enumerate() {
        let (first, next) = (place as f64 * beats_a_pulse, times.get(index + 1));
        let confidence = (lanes.frame(pulses[index]).beat * 1.5).min(1.0) * sure.sqrt();
        for beat in first.ceil() as u32..(first + beats_a_pulse).ceil() as u32 {
            let part = (f64::from(beat) - first) / beats_a_pulse;
            if let Some(next) = next.or((part == 0.0).then_some(&times[index])) {
                // A bar of pulses may be several bars of the signature, when each pulse is counted as more than a beat.
                let position = if beats_a_pulse > 1.0 {
                    beat % signature.numerator()
                } else {
                    beat
                } + 1;
                beats.push(HeardBeat {
                    time: Seconds(times[index] + (next - times[index]) * part),
                    position,
                    confidence,
                });
            }
        }
    }
    beats
}

pub(super) fn decode(lanes: &Lanes, song: Range<usize>, settings: &Settings) -> Vec<HeardBeat> {
    let threes = song
        .clone()
        .filter(|&index| PLACES_IN_THREE.contains(&lanes.evidence(index as i64).place().1))
        .count();
    let threes = threes as f32 / song.len() as f32;
    let note = |period: f64, halved: bool| {
        note_value(per_minute(period), Grouping { threes, halved }, settings)
    };
    let mut periods: Vec<usize> = PERIODS
        .filter(|&period| note(period as f64, false).1 < 1.0 + 1.0 / period as f64)
        .collect();
    let mut pulses = pulses(lanes, song.clone(), &periods, Anchor::Nowhere, true);
    // A half-time verse is no change of tempo: keep to the octave that most of the song is in.
    let usual = usual_period(&pulses);
    let in_other_octave =
        |period: f64| whole_octaves(period / usual) != 1.0 && astray(period, usual) < OCTAVE_WIDTH;
    if pulses
        .windows(2)
        .any(|pair| in_other_octave((pair[1] - pair[0]) as f64))
    {
        periods.retain(|&period| !in_other_octave(period as f64));
        pulses = self::pulses(lanes, song.clone(), &periods, Anchor::Nowhere, true);
    }
    if let Some(signature) = settings.signature.filter(|&set| is_uneven(set))
        && note(usual, false).0 == 1.0
        && note(usual / 2.0, false).0 == 1.0
        && Groove::new(lanes, &pulses).is_two_bars(signature.bar().0 as usize)
    {
        let halves = lengths_near(usual / 2.0, STRAY);
        pulses = self::pulses(lanes, song.clone(), &halves, Anchor::Nowhere, true);
    }
    live::align(lanes.bar_lines(), &mut pulses);
    let [first, .., last] = pulses[..] else {
        return Vec::new();
    };
    let halved = is_compound(settings.signature)
        && split(usual * FRAME, first..last, |index| lanes.frame(index)) == Some(2);
    let note = note((last - first) as f64 / (pulses.len() - 1) as f64, halved).0;
    if let Some(signature) = settings.signature
        && note == 1.0
        && signature.bar().0.fract() != 0.0
    {
        // 9/8, played as 2+2+2+3.
        return odd::decode(lanes, song, signature, settings);
    }
    let signatures = settings
        .signature
        .map_or(vec![Signature::FOUR_FOUR, Signature::THREE_FOUR], |set| {
            vec![set]
        });
    let signatures = &signatures[..if note > 1.0 { 1 } else { signatures.len() }];
    // The fewest whole pulses that make whole bars.
    let meter = |signature: &Signature| {
        let lengths = [1.0, 2.0, 3.0, 4.0].map(|bars| bars * signature.bar().0 / note);
        lengths
            .into_iter()
            .find(|pulses| pulses.fract() == 0.0)
            .unwrap_or(1.0) as usize
    };
    let meters: Vec<usize> = signatures.iter().map(meter).collect();
    let places = count(
        lanes,
        &pulses,
        &meters,
        Uneven::of(signatures[0], meters[0]).filter(|_| note == 1.0),
    );
    written(lanes, &pulses, &places, note, signatures[0])
}

pub(super) fn infer(
    lanes: &Lanes,
    frames: Range<usize>,
    seed: &Seed,
    anchor: Anchor,
) -> Vec<HeardBeat> {
    let note = felt_beat(Some(seed.signature));
    let meter = (seed.signature.bar().0 / note) as usize;
    let periods = lengths_near((seed.end - seed.start).0 / FRAME / meter as f64, STRAY);
    let pulses = pulses(lanes, frames, &periods, anchor, false);
    let mut places = count(lanes, &pulses, &[meter], Uneven::of(seed.signature, meter));
    let last = pulses.len().saturating_sub(1);
    // Outwards from the corrected bar, count on regardless until the network agrees. If it does so soon, it takes over.
    for away in 0..pulses.len() {
        let (index, place) = match anchor {
            Anchor::End => (last - away, (meter - away % meter) % meter),
            _ => (away, away % meter),
        };
        let bar = if anchor == Anchor::End {
            index.saturating_sub(meter)
        } else {
            (index + meter).min(last)
        };
        if away > 0
            && away <= AGREE_WITHIN * meter
            && place == 0
            && places[index].0 == 0
            && places[bar].0 == 0
        {
            break;
        }
        places[index] = (place, 1.0);
    }
    written(lanes, &pulses, &places, note, seed.signature)
}
