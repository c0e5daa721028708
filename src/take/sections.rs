//! The stretches of a passage that were each played under one setting of the signature, and are decoded under it.

use std::ops::Range;

use super::Recording;
use super::analysis::{self, Found};
use super::sent::Sent;
use crate::follow::{BarLine, Basis, Settings};
use crate::map::{Source, TempoMap};
use crate::time::{Seconds, Signature};

/// How far from a change its bar line is looked for, and a beat that shows the band playing there.
const REACH: Seconds = Seconds(3.0);
/// Changes this close together are one turn of the knob.
const FLICKER: Seconds = Seconds(0.25);
/// How much earlier than the live clock hindsight may put a beat.
const SEAM: Seconds = Seconds(0.08);
/// How much the decoder hears on each side of a section. More would be counted in the wrong meter.
const OVERLAP: Seconds = Seconds(1.0);
/// A shorter section in mid-song tells the decoder less than the player told the clock, so it keeps the beats that were sent.
const SHORT: Seconds = Seconds(12.0);

/// What is known of a passage so far.
pub(super) struct Passage<'a> {
    pub evidence: &'a Recording,
    pub sent: &'a [Sent],
    pub bar_lines: &'a [BarLine],
    /// By hindsight.
    pub found: &'a [Found],
    pub now: Seconds,
}

impl Passage<'_> {
    /// Whether the clock sent a beat at this time, and the band was playing.
    fn plays_through(&self, time: Seconds) -> bool {
        self.sent.iter().any(|sent| sent.found.beat.time == time)
            && (self.found.iter()).any(|found| (found.beat.time - time).abs() < REACH)
    }
}

/// When the setting changed, and what it had been until then.
#[derive(Default)]
pub(super) struct Changes(Vec<(Seconds, Option<Signature>)>);

impl Changes {
    pub fn add(&mut self, time: Seconds, before: Option<Signature>) {
        if self.0.last().is_none_or(|last| time - last.0 > FLICKER) {
            self.0.push((time, before));
        }
    }

    pub fn forget(&mut self, before: Seconds) {
        self.0.retain(|&(time, _)| time > before + REACH);
    }

    /// In order, up to that of the `present` setting.
    pub fn sections(&self, sent: &[Sent], present: Option<Signature>) -> Vec<Section> {
        let beats = sent.iter().map(|sent| sent.found.beat);
        let lines = beats.filter_map(|beat| (beat.position == Some(1)).then_some(beat.time));
        let line_near = |time: Seconds| {
            let away = |line: &Seconds| (*line - time).0.abs();
            let nearest = lines.clone().min_by(|a, b| away(a).total_cmp(&away(b)));
            nearest.filter(|line| away(line) < REACH.0).unwrap_or(time)
        };
        let ends = (self.0.iter()).map(|&(time, signature)| (line_near(time), signature));
        let mut start = Seconds(f64::NEG_INFINITY);
        ends.chain([(Seconds(f64::INFINITY), present)])
            .filter_map(|(end, signature)| {
                let span = start..end;
                start = start.max(end);
                (!span.is_empty()).then_some(Section { span, signature })
            })
            .collect()
    }
}

pub(super) struct Section {
    /// From bar line to bar line, if the clock ran. The first and the last section are endless.
    span: Range<Seconds>,
    signature: Option<Signature>,
}

impl Section {
    /// The times of its beats.
    pub fn beats(&self) -> Range<Seconds> {
        self.span.start - SEAM..self.span.end - SEAM
    }

    /// Its beats from a time on.
    pub fn decode(&self, passage: Passage, from: Seconds, settings: &Settings) -> Vec<Found> {
        let (Range { start, end }, signature) = (self.span.clone(), self.signature);
        let settings = Settings {
            signature,
            ..*settings
        };
        let decode = |from: Seconds, lines: &[BarLine]| {
            analysis::decode(passage.evidence, lines, from..end + OVERLAP, &settings)
        };
        let mid_song = passage.plays_through(start);
        if mid_song && end.min(passage.now) - start < SHORT {
            return self.sent_during(&decode(start - SHORT, &[]), passage.sent);
        }
        let mut lines = passage.bar_lines.to_vec();
        if mid_song {
            // The change names a downbeat, as One does.
            let line = BarLine {
                time: start,
                basis: Basis::One,
                tempi: None,
                insisted: None,
            };
            lines.insert(lines.partition_point(|line| line.time < start + SEAM), line);
        }
        let mut found = decode(from.max(start - OVERLAP), &lines);
        found.retain(|found| self.beats().contains(&found.beat.time));
        found
    }

    /// Those that were sent from the first beat that is `heard` to the last. The clock coasts on after a song.
    fn sent_during(&self, heard: &[Found], sent: &[Sent]) -> Vec<Found> {
        let [first, .., last] = heard else {
            return Vec::new();
        };
        let played = first.beat.time - SEAM..last.beat.time + SEAM;
        let mut beats = Vec::new();
        let inside = |sent: &&Sent| {
            [&played, &self.beats()]
                .iter()
                .all(|span| span.contains(&sent.found.beat.time))
        };
        sent.iter()
            .filter(inside)
            .for_each(|sent| sent.add_to(&mut beats));
        if let [downbeat, next, ..] = &mut beats[..] {
            // It may have been sent before the clock knew of the change.
            downbeat.beat.signature = next.beat.signature;
        }
        beats
    }
}

/// With signatures for the bars that are counted by ear next to a set one. It would otherwise hold for those after it,
/// and its first beats could lengthen the bar before.
pub(super) fn signed(beats: &[Found]) -> Vec<Found> {
    let (mut beats, is_set) = (beats.to_vec(), |found: &Found| {
        found.beat.signature.is_some()
    });
    if !beats.iter().any(is_set) {
        return beats;
    }
    for by_ear in beats
        .chunk_by_mut(|a, b| is_set(a) == is_set(b))
        .filter(|run| !is_set(&run[0]))
    {
        let placed = Vec::from_iter(by_ear.iter().map(|found| found.beat));
        let map = TempoMap::from_beats(&placed, Source::Analyser).unwrap_or_default();
        let mut counted = map.beats().map(|beat| beat.signature);
        for found in by_ear {
            found.beat.signature = counted.next().or(Some(Signature::FOUR_FOUR));
        }
    }
    beats
}
