//! One unbroken passage while it is being played, and its refinement behind the playhead.
//!
//! The newest beats are those that the live clock sent. Every few seconds the latest evidence is
//! decoded and takes their place. Every two minutes all that is still open is decoded in one
//! piece, and kept. The steps are counted in frames, so the result does not depend on timing.

use super::Recording;
use super::analysis::{self, Found};
use super::contents::Contents;
use super::recording::FRAME;
use super::sections::{self, Changes, Passage};
use super::sent::Sent;
use crate::follow::{BarLine, Settings};
use crate::listen::Evidence;
use crate::map::{Refusal, TempoMap};
use crate::time::{Bpm, Seconds, Signature};

/// Frames between refinements: four bars or so. Fewer cost more decoding.
const STEP: usize = 8 * Evidence::PER_SECOND;
/// Frames between the passes after which beats are kept. More give the decoder more to go by, and
/// make saving wait longer for it.
const BLOCK: usize = 15 * STEP;
/// The decoder has too little hindsight for beats newer than this, so they are decoded again.
const UNSURE: Seconds = Seconds(4.0);
/// How much the decoder hears before the first beat that it is asked for.
const RUN_UP: Seconds = Seconds(12.0);
/// A shorter passage, such as a looped bar, tells too little to replace the beats that are there.
const SHORTEST: Seconds = Seconds(4.0);
/// A region is cut when more of its beats than this are open, to bound the work of fitting it.
const MOST_OPEN_BEATS: usize = 512;
/// How far beyond the live clock's tempi the decoder may look, as a factor. It keeps the map in
/// the octave that the player heard or chose.
const TEMPO_ROOM: f64 = 1.35;

pub(super) struct Run {
    start: Seconds,
    /// Whether it is on the host's timeline.
    placed: bool,
    frames: usize,
    evidence: Recording,
    /// The beats that are not kept yet.
    open: Vec<Found>,
    /// Whether the first of them is where the kept ones end.
    joined: bool,
    /// Beats before this time will not be decoded again.
    settled: Seconds,
    /// How many frames there were at the last decoding, and at the last of all the open ones.
    decoded: (usize, usize),
    sent: Vec<Sent>,
    bar_lines: Vec<BarLine>,
    changes: Changes,
    /// The beats of the draft, unless they have changed since it was made.
    sketch: Option<Contents>,
}

impl Run {
    pub fn new(start: Seconds, placed: bool) -> Self {
        Self {
            start,
            placed,
            frames: 0,
            evidence: Recording::default(),
            open: Vec::new(),
            joined: false,
            settled: start,
            decoded: (0, 0),
            sent: Vec::new(),
            bar_lines: Vec::new(),
            changes: Changes::default(),
            sketch: None,
        }
    }

    /// Whether a frame at `time` is the next one, with none lost before it.
    pub fn expects(&self, time: Seconds) -> bool {
        self.frames == 0 || (time - self.now()).abs() < FRAME / 2.0
    }

    /// Whether hindsight has found any beats in it.
    pub fn has_pulse(&self) -> bool {
        self.open.len() > 1
    }

    /// Adds a frame, and returns whether it is time to [`Self::refine`].
    pub fn hear(&mut self, time: Seconds, frame: Evidence) -> bool {
        if self.frames == 0 {
            (self.start, self.settled) = (time, time);
        }
        self.evidence.push(self.now(), frame);
        self.frames += 1;
        self.frames.is_multiple_of(STEP)
    }

    /// Adds a beat of the live clock, which stands until it is refined.
    pub fn follow(&mut self, sent: Sent) {
        self.sent.push(sent);
        self.sketch = None;
    }

    /// Adds a bar line for the decoder to lean towards.
    pub fn mark(&mut self, line: BarLine) {
        self.bar_lines.push(line);
    }

    /// Notes that the signature was set to this until now. Before the first Start, the new one holds throughout.
    pub fn end_signature(&mut self, signature: Option<Signature>) {
        if !self.sent.is_empty() {
            self.changes.add(self.now(), signature);
        }
    }

    /// Adds a beat of the host, and returns whether it is time to [`Self::refine`].
    pub fn copy(&mut self, beat: Found) -> bool {
        if self
            .open
            .last()
            .is_none_or(|last| last.beat.time < beat.beat.time)
        {
            self.open.push(beat);
            self.sketch = None;
        }
        self.open.len() > MOST_OPEN_BEATS
    }

    /// Takes a step, and returns what can now be kept, if anything.
    pub fn refine(&mut self, settings: &Settings) -> Result<Option<Contents>, Refusal> {
        if !self.frames.is_multiple_of(BLOCK) {
            let resumed = self.start + FRAME * self.decoded.0 as f64 - UNSURE;
            self.decode(resumed.max(self.settled), settings);
            return Ok(None);
        }
        let whole = self.finish(settings)?;
        let sure = self
            .open
            .last()
            .filter(|_| self.frames == 0)
            .map_or(self.now() - UNSURE, |last| last.beat.time);
        self.settled = sure;
        self.evidence.forget(sure - RUN_UP);
        self.sent
            .retain(|sent| sent.found.beat.time > sure - RUN_UP);
        self.bar_lines.retain(|line| line.time > sure - RUN_UP);
        self.changes.forget(sure - RUN_UP);
        self.sketch = None;

        let Some(index) = self.cut(&whole.map, sure) else {
            self.open.clear();
            self.joined = false;
            return Ok(Some(whole));
        };
        self.open.drain(..index);
        let time = whole.map.beats().nth(index).map_or(sure, |beat| beat.time);
        if index > 0 {
            (self.open[0].beat.time, self.joined) = (time, true);
        }
        let doubts = whole
            .doubts
            .iter()
            .filter(|bar| bar.start < time)
            .cloned()
            .collect();
        Ok(Some(Contents {
            doubts,
            ..whole.with_map(whole.map.split(time)?.0)
        }))
    }

    /// Decodes all that is open in one piece, and returns whether anything was new.
    pub fn review(&mut self, settings: &Settings) -> bool {
        let new = self.decoded.1 < self.frames;
        if new {
            self.decode(self.settled, settings);
            self.decoded.1 = self.frames;
        }
        new
    }

    /// All that is open, with only the beats that hindsight confirms.
    pub fn finish(&mut self, settings: &Settings) -> Result<Contents, Refusal> {
        self.review(settings);
        Ok(self.dress(self.fit(&self.open)?))
    }

    /// All that is open, up to the live clock's last beat.
    pub fn draft(&mut self) -> Result<Contents, Refusal> {
        let beats = match self.sketch.take() {
            Some(beats) => beats,
            None => {
                let mut beats = self.open.clone();
                let decoded = self.start + FRAME * self.decoded.0 as f64;
                (self.sent.iter())
                    .filter(|sent| sent.found.beat.time > decoded - FRAME * 10.0)
                    .for_each(|sent| sent.add_to(&mut beats));
                self.fit(&beats)?
            }
        };
        self.sketch = Some(beats.clone());
        Ok(self.dress(beats))
    }

    fn now(&self) -> Seconds {
        self.start + FRAME * self.frames as f64
    }

    /// Replaces the open beats after `from`.
    fn decode(&mut self, from: Seconds, settings: &Settings) {
        (self.decoded.0, self.sketch) = (self.frames, None);
        if self.now() - self.start < SHORTEST {
            return;
        }
        let tempi = || {
            self.sent
                .iter()
                .filter(|sent| sent.found.beat.time > from - RUN_UP)
                .map(|sent| sent.bpm.get())
        };
        let mut settings = *settings;
        if let Some((slowest, fastest)) = tempi().reduce(f64::min).zip(tempi().reduce(f64::max)) {
            settings.slowest = Bpm::clamped(slowest / TEMPO_ROOM);
            settings.fastest = Bpm::clamped(fastest * TEMPO_ROOM);
        }
        let sections = self.changes.sections(&self.sent, settings.signature);
        for section in sections.iter().filter(|section| section.beats().end > from) {
            let from = from.max(section.beats().start);
            let found = section.decode(self.heard(), from - RUN_UP, &settings);
            self.replace(from, found);
        }
    }

    fn heard(&self) -> Passage<'_> {
        Passage {
            evidence: &self.evidence,
            sent: &self.sent,
            bar_lines: &self.bar_lines,
            found: &self.open,
            now: self.now(),
        }
    }

    /// Puts these in place of the open beats after `from`.
    fn replace(&mut self, from: Seconds, found: Vec<Found>) {
        let staying = self.open.partition_point(|found| found.beat.time < from);
        self.open.truncate(staying.max(usize::from(self.joined)));
        // A beat close to `from` may be found on its other side this time: take it once.
        let resume = self.open.last().map_or(from, |last| {
            let next = found.partition_point(|found| found.beat.time <= last.beat.time);
            let gaps = found[next.saturating_sub(1)..]
                .windows(2)
                .take(2)
                .map(|pair| pair[1].beat.time - pair[0].beat.time);
            last.beat.time + gaps.reduce(Seconds::min).unwrap_or(FRAME) / 2.0
        });
        let resume = resume.max(from - FRAME * 5.0);
        self.open
            .extend(found.into_iter().filter(|found| found.beat.time >= resume));
    }

    /// The first beat that stays open: that of the region under way at `sure`, since it may grow.
    /// There is none if the pulse had ended by then.
    fn cut(&self, map: &TempoMap, sure: Seconds) -> Option<usize> {
        let last = self
            .open
            .last()
            .filter(|last| last.beat.time > sure - UNSURE)?;
        let sure = sure.min(last.beat.time);
        let start = map
            .region_at(sure)
            .map_or(sure, |index| map.regions()[index].start);
        let first = map.beats().take_while(|beat| beat.time < start).count();
        if self.open.len() - first <= MOST_OPEN_BEATS / 2 {
            return Some(first);
        }
        let is_sure_downbeat =
            |found: &Found| found.beat.time < sure && found.beat.position == Some(1);
        Some(
            self.open
                .iter()
                .rposition(is_sure_downbeat)
                .unwrap_or(self.open.len() - 1)
                .max(first),
        )
    }

    fn fit(&self, beats: &[Found]) -> Result<Contents, Refusal> {
        let beats = &sections::signed(beats)[..];
        match (beats.len(), self.frames, self.joined) {
            (0 | 1, ..) => Ok(Contents::default()),
            (_, 0, _) => analysis::fitted(beats, TempoMap::from_beats),
            (.., true) => analysis::fitted(beats, TempoMap::fit_onward),
            (.., false) => analysis::fitted(beats, TempoMap::fit),
        }
    }

    /// Adds the evidence to `beats`, and says where they belong.
    fn dress(&self, beats: Contents) -> Contents {
        let unplaced_from = (!self.placed).then_some(self.start - Seconds(1.0));
        Contents {
            evidence: self.evidence.audible(),
            unplaced_from,
            ..beats
        }
    }
}
