//! Stored evidence unpacked, with the network's hindsight moved back to the frames that it speaks of.

use std::ops::Range;

use super::{HeardBeat, live};
use crate::follow::frames::{Frame, strongest_attack, time_beat};
use crate::follow::recent::{HUSH, HUSHED, SAME_NOTE, reach_of_opening};
use crate::follow::{BarLine, FRAME, wrapped};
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
/// The least probability that a song's first sound is a beat. The network has nothing to judge it by.
const OPENING_BEAT: f32 = 0.5;
/// The probability of a beat on which the live clock insisted.
const INSISTED_BEAT: f32 = 0.8;
/// Frames after that sound within which the network is at some point without a pulse.
const UNAWARE: i64 = 16;

fn pulsing(frame: Evidence) -> bool {
    frame.tempo().0 > 0.5
}

pub(super) struct Lanes<'a> {
    evidence: &'a [Evidence],
    bar_lines: &'a [BarLine],
    frames: Vec<Frame>,
    /// For each frame, whether the live clock's beats stand in for the network's.
    overruled: Vec<bool>,
    /// The second of each attack with which a song begins.
    openings: Vec<f64>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(evidence: &'a [Evidence], bar_lines: &'a [BarLine]) -> Self {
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
        let mut lanes = Self {
            evidence,
            bar_lines,
            frames: evidence.iter().enumerate().map(frame).collect(),
            overruled: vec![false; evidence.len()],
            openings: Vec::new(),
        };
        for (bar, beats) in live::insisted_bars(bar_lines) {
            lanes.overrule(bar, beats);
        }
        for song in lanes.songs() {
            if let Some(seconds) = lanes.first_attack(song.start as i64)
                && let Some(frame) = lanes.frames.get_mut((seconds / FRAME).round() as usize)
            {
                frame.beat = frame.beat.max(OPENING_BEAT);
                lanes.openings.push(seconds);
            }
        }
        lanes
    }

    /// Has so many even beats fill a bar, each on its attack if it has one.
    fn overrule(&mut self, bar: Range<f64>, beats: usize) {
        let period = (bar.end - bar.start) / beats as f64;
        for beat in 0..beats {
            let (sent, reach) = (bar.start + beat as f64 * period, SAME_NOTE * period);
            let frame_at = |seconds: f64| (seconds / FRAME).round() as i64;
            let around = frame_at(sent - period / 2.0)..frame_at(sent + period / 2.0);
            let frames = (around.clone()).map(|index| (index as f64 * FRAME, self.frame(index)));
            let top = frame_at(strongest_attack(frames, sent, reach).unwrap_or(sent));
            for index in around.start.max(0)..around.end.min(self.len() as i64) {
                let frame = &mut self.frames[index as usize];
                frame.beat = INSISTED_BEAT * f32::from(index == top);
                frame.downbeat = frame.beat * f32::from(beat == 0);
                self.overruled[index as usize] = true;
            }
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

    /// The highest sample in some frames.
    pub(super) fn peak(&self, frames: Range<i64>) -> f32 {
        frames
            .map(|index| self.frame(index).peak)
            .fold(0.0, f32::max)
    }

    /// The second of the beat at a frame, refined by its attack.
    pub(super) fn seconds(&self, index: i64) -> f64 {
        let timing = time_beat(index, |index| self.frame(index));
        if timing.height > FAINTEST_EDGE / 2.0 {
            timing.seconds.max(0.0)
        } else {
            self.attack_near(index).unwrap_or(index as f64 * FRAME)
        }
    }

    /// The second of the strongest attack within a frame of one's start.
    fn attack_near(&self, index: i64) -> Option<f64> {
        let around = (index - 1..=index).map(|index| (index as f64 * FRAME, self.frame(index)));
        strongest_attack(around, index as f64 * FRAME, FRAME)
    }

    /// Whether the network's phase and tempo count in a frame.
    pub(super) fn has_votes(&self, index: i64) -> bool {
        self.overruled.get(index as usize) != Some(&true)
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

    /// The second of the attack with which the sound begins after a frame, out of a hush or with the evidence itself.
    /// Evidence that is cut from the middle of a song has a pulse from the first.
    fn first_attack(&self, from: i64) -> Option<f64> {
        let mut frames = from..from + 2 * NOTICE as i64;
        let hush = HUSHED * self.peak(frames.clone());
        let first = frames.find(|&index| self.frame(index).peak > hush)?;
        let begins = self.peak(first - HUSH..first) <= hush
            && !(first..first + UNAWARE).all(|index| pulsing(self.evidence(index)));
        self.attack_near(first).filter(|_| begins)
    }

    /// The number of the pulse on which a song begins, if it begins on one. That pulse is drawn towards the attack,
    /// so where the next two would put it counts as much.
    pub(super) fn opening(&self, pulses: &[i64]) -> Option<usize> {
        if self.openings.is_empty() {
            return None;
        }
        pulses.windows(3).position(|three| {
            let [own, second, third] = [0, 1, 2].map(|index| self.seconds(three[index]));
            let expected = (own + 2.0 * second - third) / 2.0;
            (self.openings.iter())
                .any(|&seconds| (seconds - expected).abs() < reach_of_opening(seconds))
        })
    }

    pub(super) fn bar_lines(&self) -> &[BarLine] {
        self.bar_lines
    }

    /// Without the unheard beats at each end.
    pub(super) fn trimmed(&self, mut beats: Vec<HeardBeat>) -> Vec<HeardBeat> {
        let heard = |beat: &HeardBeat| {
            let index = beat.frame();
            let around = |reach: i64| index - reach..index + reach + 1;
            let struck = |frame: Frame| frame.beat.max(frame.onset.strength) > FAINTEST_EDGE;
            self.peak(around(2)) > 0.02 * self.peak(around(BREAK as i64))
                && around(1).any(|index| struck(self.frame(index)))
        };
        beats.truncate(beats.iter().rposition(heard).map_or(0, |last| last + 1));
        beats.split_off(beats.iter().position(heard).unwrap_or(0))
    }
}

#[cfg(test)]
mod tests {
    use rig::band::Band;

    use super::*;
    use crate::listen::Listener;
    use crate::time::SampleRate;

    #[test]
    fn a_song_opens_on_its_first_hit_and_not_where_its_evidence_is_cut() {
        let (band, mut evidence) = (Band::steady(120.0, 48).render(24_000), Vec::new());
        let mut listener = Listener::new(SampleRate::clamped(24_000.0));
        listener.gather(&band.samples, &band.samples, &mut evidence);
        let [opening] = Lanes::new(&evidence, &[]).openings[..] else {
            panic!("there should be one opening");
        };
        assert!((opening - band.beats[0].seconds).abs() < 0.003);
        for cut in 400..500 {
            assert!(
                Lanes::new(&evidence[cut..], &[]).openings.is_empty(),
                "{cut}"
            );
        }
    }
}
