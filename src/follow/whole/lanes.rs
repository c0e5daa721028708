//! Stored evidence unpacked, with the network's hindsight moved back to the frames that it speaks of.

use std::ops::Range;

use super::HeardBeat;
use crate::follow::frames::{Frame, time_beat};
use crate::follow::recent::{HUSH, HUSHED};
use crate::follow::{FRAME, wrapped};
use crate::listen::{Evidence, HINDSIGHT, PHASES};

/// The weight of hindsight against what the network said at the time.
const HINDSIGHT_SHARE: f32 = 0.8;
/// Frames without a pulse, or without sound, that end a song.
const BREAK: usize = 200;
/// Frames that the network needs to notice a pulse, and that a pulse must last to be a song.
const NOTICE: usize = 150;
const SHORTEST_SONG: usize = 100;
/// A beat less probable than this, at either end of a song, is no beat.
const FAINTEST_EDGE: f32 = 0.2;

pub(super) struct Lanes<'a> {
    evidence: &'a [Evidence],
    frames: Vec<Frame>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(evidence: &'a [Evidence]) -> Self {
        let frame = |(index, now): (usize, &Evidence)| {
            let (beat, downbeat) = match evidence.get(index + HINDSIGHT) {
                Some(later) => (later.past_beat(), later.past_downbeat()),
                None => (now.beat(), now.beat() / 4.0),
            };
            let mixed = beat * HINDSIGHT_SHARE + now.beat() * (1.0 - HINDSIGHT_SHARE);
            let downbeat = mixed * (downbeat + 0.0025) / (beat + 0.01);
            Frame {
                beat: mixed,
                downbeat,
                onset: now.onset().unwrap_or_default(),
                peak: now.peak(),
            }
        };
        Self {
            evidence,
            frames: evidence.iter().enumerate().map(frame).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.frames.len()
    }

    /// Silence, outside the evidence.
    pub(super) fn frame(&self, index: i64) -> Frame {
        self.frames.get(index as usize).copied().unwrap_or_default()
    }

    pub(super) fn evidence(&self, index: i64) -> Evidence {
        self.evidence
            .get(index as usize)
            .copied()
            .unwrap_or_default()
    }

    /// The second of the beat at a frame, refined by its attack if it was heard at all.
    pub(super) fn seconds(&self, index: i64) -> f64 {
        let timing = time_beat(index, |index| self.frame(index));
        if timing.height > FAINTEST_EDGE / 2.0 {
            timing.seconds.max(0.0)
        } else {
            index as f64 * FRAME
        }
    }

    /// From 0 to 1: how far the network, at the time, put a frame at this phase of the beat.
    pub(super) fn phase_vote(&self, index: i64, phase: f64) -> f32 {
        let (sure, class) = self.evidence(index).phase();
        sure * (1.0 - 8.0 * wrapped(class as f64 / PHASES as f64 - phase, 1.0).abs() as f32)
            .max(0.0)
    }

    /// The runs of frames for which `holds` is true, joined across anything shorter than a break.
    fn runs(&self, holds: impl Fn(Evidence) -> bool) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for index in (0..self.len()).filter(|&index| holds(self.evidence[index])) {
            match runs.last_mut() {
                Some(run) if index < run.end + BREAK => run.end = index + 1,
                _ => runs.push(index..index + 1),
            }
        }
        runs
    }

    /// The stretches that have a pulse.
    pub(super) fn songs(&self) -> Vec<Range<usize>> {
        let pulsing = |frame: Evidence| frame.tempo().0 > 0.5;
        let lasts = |run: &Range<usize>| {
            let count = self.evidence[run.clone()]
                .iter()
                .filter(|&&frame| pulsing(frame))
                .count();
            count >= SHORTEST_SONG.max(run.len() / 3)
        };
        self.runs(pulsing)
            .into_iter()
            .filter(lasts)
            .map(|run| run.start.saturating_sub(NOTICE)..run.end)
            .collect()
    }

    /// The unbroken sound that a frame lies in or next to.
    pub(super) fn sound_around(&self, index: usize) -> Range<usize> {
        let mut runs = self.runs(|frame| frame.peak() > 1e-4).into_iter();
        let run = runs
            .find(|run| index < run.end + BREAK / 2 && run.start < index + BREAK / 2)
            .unwrap_or(index..index);
        run.start.saturating_sub(2).min(index)..run.end.max(index + 1)
    }

    /// The number of the pulse on which the sound begins out of a hush, if it begins on one.
    pub(super) fn opening(&self, pulses: &[i64]) -> Option<usize> {
        let peak = |frames: Range<i64>| {
            frames
                .map(|index| self.frame(index).peak)
                .fold(0.0, f32::max)
        };
        let hush = HUSHED * peak(*pulses.first()?..pulses[0] + 2 * NOTICE as i64);
        let first = pulses
            .iter()
            .position(|&pulse| peak(pulse - 1..pulse + 2) > hush)?;
        let before = pulses[first] - 2;
        (before > 0 && peak(before - HUSH..before) < hush).then_some(first)
    }

    /// Without the unheard beats at each end.
    pub(super) fn trimmed(&self, mut beats: Vec<HeardBeat>) -> Vec<HeardBeat> {
        let heard = |beat: &HeardBeat| {
            let index = (beat.time.0 / FRAME).round() as i64;
            let highest = |of: fn(Frame) -> f32, reach: i64| {
                (index - reach..=index + reach)
                    .map(|index| of(self.frame(index)))
                    .fold(0.0, f32::max)
            };
            let audible =
                highest(|frame| frame.peak, 2) > 0.02 * highest(|frame| frame.peak, BREAK as i64);
            audible && highest(|frame| frame.beat.max(frame.onset.strength), 1) > FAINTEST_EDGE
        };
        beats.truncate(beats.iter().rposition(heard).map_or(0, |last| last + 1));
        beats.split_off(beats.iter().position(heard).unwrap_or(0))
    }
}
