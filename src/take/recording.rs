//! The evidence of a take, laid out in time. Frames never change once they are stored.

use std::ops::Range;
use std::sync::Arc;

use crate::listen::Evidence;
use crate::time::Seconds;

/// The length of one frame of evidence.
pub(super) const FRAME: Seconds = Seconds(1.0 / Evidence::PER_SECOND as f64);

/// Frames in a full chunk. Longer chunks make a copy of the list cheaper, and adding a frame dearer.
const CHUNK: usize = 10 * Evidence::PER_SECOND;

/// Frames that follow one another. Copies of a recording share them.
#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub start: Seconds,
    pub frames: Arc<Vec<Evidence>>,
}

/// Chunks in order of time, with gaps where nothing was heard. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    chunks: Vec<Chunk>,
}

impl Chunk {
    pub fn end(&self) -> Seconds {
        self.start + FRAME * self.frames.len() as f64
    }

    /// Whether `next` carries on from it without a gap.
    pub(super) fn leads_to(&self, next: &Self) -> bool {
        (self.end() - next.start).abs() < Seconds(1e-6)
    }

    /// Its frames whose middles are within `span`, if there are any.
    fn within(&self, span: Range<Seconds>) -> Option<Self> {
        let index =
            |time: Seconds| (((time - self.start) / FRAME).round() as usize).min(self.frames.len());
        let (first, last) = (index(span.start), index(span.end));
        if last.checked_sub(first)? == self.frames.len() {
            return Some(self.clone());
        }
        (first < last).then(|| Self {
            start: self.start + FRAME * first as f64,
            frames: self.frames[first..last].to_vec().into(),
        })
    }
}

impl Recording {
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// From the start of the first frame to the end of the last.
    pub fn span(&self) -> Option<Range<Seconds>> {
        Some(self.chunks.first()?.start..self.chunks.last()?.end())
    }

    /// The frames that reach into `span`, each with the time at which it starts.
    pub fn frames(&self, span: Range<Seconds>) -> impl Iterator<Item = (Seconds, Evidence)> + '_ {
        let Range { start, end } = span;
        let chunks = &self.chunks[self.chunks.partition_point(|chunk| chunk.end() <= start)..];
        let timed = chunks.iter().flat_map(move |chunk| {
            let passed = ((start - chunk.start) / FRAME) as usize;
            chunk
                .frames
                .iter()
                .enumerate()
                .skip(passed)
                .map(|(index, &frame)| (chunk.start + FRAME * index as f64, frame))
        });
        timed.take_while(move |&(time, _)| time < end)
    }

    /// Adds a passage that starts at `start`, which is not before the end of those it has.
    pub(super) fn begin(&mut self, start: Seconds, frames: &[Evidence]) {
        self.chunks.extend(
            frames
                .chunks(CHUNK)
                .enumerate()
                .map(|(index, frames)| Chunk {
                    start: start + FRAME * (index * CHUNK) as f64,
                    frames: frames.to_vec().into(),
                }),
        );
    }

    /// Adds the frame that follows the last, at `time`.
    pub(super) fn push(&mut self, time: Seconds, frame: Evidence) {
        match self
            .chunks
            .last_mut()
            .filter(|last| last.frames.len() < CHUNK)
        {
            Some(last) => Arc::make_mut(&mut last.frames).push(frame),
            None => self.begin(time, &[frame]),
        }
    }

    /// Only the frames within `span`.
    pub(super) fn within(&self, span: Range<Seconds>) -> Self {
        Self {
            chunks: self
                .chunks
                .iter()
                .filter_map(|chunk| chunk.within(span.clone()))
                .collect(),
        }
    }

    /// Only the chunks in which something sounds.
    pub(super) fn audible(&self) -> Self {
        let sounds = |chunk: &&Chunk| chunk.frames.iter().any(|frame| frame.peak() > 0.0);
        Self {
            chunks: self.chunks.iter().filter(sounds).cloned().collect(),
        }
    }

    /// Lets go of the chunks that end before `time`.
    pub(super) fn forget(&mut self, time: Seconds) {
        self.chunks.retain(|chunk| chunk.end() >= time);
    }

    pub(super) fn shifted(&self, by: Seconds) -> Self {
        Self {
            chunks: self
                .chunks
                .iter()
                .map(|chunk| Chunk {
                    start: chunk.start + by,
                    ..chunk.clone()
                })
                .collect(),
        }
    }

    /// This recording with `newer` in its place wherever that has frames.
    pub(super) fn overlaid(&self, newer: &Self) -> Self {
        let mut chunks = self.chunks.clone();
        for passage in newer.chunks.chunk_by(Chunk::leads_to) {
            let (start, end) = (passage[0].start, passage[passage.len() - 1].end());
            let covered = chunks.partition_point(|old| old.end() <= start)
                ..chunks.partition_point(|old| old.start < end);
            let before = chunks[covered.clone()]
                .first()
                .and_then(|old| old.within(old.start..start));
            let after = chunks[covered.clone()]
                .last()
                .and_then(|old| old.within(end..old.end()));
            chunks.splice(
                covered,
                before
                    .into_iter()
                    .chain(passage.iter().cloned())
                    .chain(after),
            );
        }
        Self { chunks }
    }

    /// The frames of `span` as the decoders want them: evenly spaced, with silence in the gaps.
    pub(super) fn strip(&self, span: Range<Seconds>) -> Strip<'_> {
        let first = self.frames(span.clone()).next();
        let mut strip = Strip {
            recording: self,
            start: first.map_or(span.start, |(time, _)| time),
            frames: Vec::new(),
        };
        for (time, frame) in self.frames(span) {
            strip.frames.resize(
                ((time - strip.start) / FRAME).round() as usize,
                Evidence::default(),
            );
            strip.frames.push(frame);
        }
        strip
    }
}

/// Part of a recording on one grid of frames.
pub(super) struct Strip<'a> {
    recording: &'a Recording,
    pub start: Seconds,
    pub frames: Vec<Evidence>,
}

impl Strip<'_> {
    /// The take's time for a time in the strip. A passage played later has its frames up to half
    /// a frame off the strip's grid, which this takes out again.
    pub fn take_time(&self, time: Seconds) -> Seconds {
        let time = self.start + time;
        let frame = self.recording.frames(time..time + FRAME).next();
        let slots = frame.map_or(0.0, |(start, _)| (start - self.start) / FRAME);
        time + FRAME * (slots - slots.round())
    }
}
