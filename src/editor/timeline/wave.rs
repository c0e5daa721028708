//! The waveform, from the peak that each frame of evidence keeps.

use std::collections::HashMap;
use std::sync::Arc;

use egui::{Painter, Rangef};

use super::lanes::{Blocks, Lanes, source_colour};
use super::snap::onsets;
use crate::editor::axis::TimeAxis;
use crate::editor::look::palette::{INK, MUTED, TEXT};
use crate::listen::Evidence;
use crate::map::TempoMap;
use crate::take::Snapshot;
use crate::time::Seconds;

const FRAME: Seconds = Seconds(1.0 / Evidence::PER_SECOND as f64);
/// Frames in a summary. More make a far view cheaper, and the last near one before it dearer.
const SUMMARY: usize = 25;
/// A take is drawn at full height, unless its loudest peak is below this and only noise.
const QUIETEST: f32 = 0.02;

/// The peaks of some frames.
#[derive(Clone, Copy, Default)]
struct Level {
    highest: f32,
    sum: f32,
    frames: f32,
}

impl Level {
    fn of(frame: Evidence) -> Self {
        let peak = frame.peak();
        Self {
            highest: peak,
            sum: peak,
            frames: 1.0,
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            highest: self.highest.max(other.highest),
            sum: self.sum + other.sum,
            frames: self.frames + other.frames,
        }
    }
}

struct Summarised {
    start: Seconds,
    /// Kept so that its address, by which it is known, is not used again.
    frames: Arc<Vec<Evidence>>,
    levels: Vec<Level>,
    highest: f32,
}

/// Summaries of the take's evidence, made once for each of its chunks.
#[derive(Default)]
pub(super) struct Levels {
    revision: Option<u64>,
    chunks: Vec<Summarised>,
    highest: f32,
}

impl Levels {
    pub fn update(&mut self, kept: &Snapshot) {
        if self.revision.replace(kept.revision) == Some(kept.revision) {
            return;
        }
        let mut known: HashMap<_, _> = self
            .chunks
            .drain(..)
            .map(|chunk| (Arc::as_ptr(&chunk.frames), chunk))
            .collect();
        for chunk in kept.evidence.chunks() {
            let summary = known
                .remove(&Arc::as_ptr(&chunk.frames))
                .unwrap_or_else(|| {
                    let summarise = |frames: &[Evidence]| {
                        frames
                            .iter()
                            .copied()
                            .map(Level::of)
                            .fold(Level::default(), Level::and)
                    };
                    let levels: Vec<_> = chunk.frames.chunks(SUMMARY).map(summarise).collect();
                    let highest = levels
                        .iter()
                        .fold(0.0, |highest, level| level.highest.max(highest));
                    Summarised {
                        start: chunk.start,
                        frames: Arc::clone(&chunk.frames),
                        levels,
                        highest,
                    }
                });
            self.chunks.push(Summarised {
                start: chunk.start,
                ..summary
            });
        }
        self.highest = self
            .chunks
            .iter()
            .fold(QUIETEST, |highest, chunk| chunk.highest.max(highest));
    }

    /// The time, the highest and the mean peak (from 0 to 1) of each column with sound in it.
    /// Columns are counted from time zero, so that they do not shimmer as the view scrolls.
    fn columns(
        &self,
        kept: &Snapshot,
        axis: &TimeAxis,
        length: Seconds,
    ) -> impl Iterator<Item = (Seconds, f32, f32)> {
        let start = length * (axis.start / length).floor();
        let mut columns = vec![Level::default(); ((axis.end() - start) / length) as usize + 1];
        let mut add = |middle: Seconds, level: Level| {
            if let Some(column) = columns
                .get_mut(((middle - start) / length) as usize)
                .filter(|_| middle >= start)
            {
                *column = column.and(level);
            }
        };
        let summary = FRAME * SUMMARY as f64;
        if length < summary {
            kept.evidence
                .frames(start..axis.end())
                .for_each(|(time, frame)| add(time + FRAME / 2.0, Level::of(frame)));
        } else {
            let first = self
                .chunks
                .partition_point(|chunk| chunk.start < start)
                .saturating_sub(1);
            for chunk in self.chunks[first..]
                .iter()
                .take_while(|chunk| chunk.start < axis.end())
            {
                for (index, &level) in chunk.levels.iter().enumerate() {
                    add(chunk.start + summary * (index as f64 + 0.5), level);
                }
            }
        }
        let heard = columns
            .into_iter()
            .enumerate()
            .filter(|(_, level)| level.frames > 0.0);
        heard.map(move |(index, level)| {
            (
                start + length * index as f64,
                level.highest / self.highest,
                level.sum / level.frames / self.highest,
            )
        })
    }

    /// Draws the take in `down`, in columns at least `width` wide and coloured as its regions are.
    pub fn paint(
        &self,
        painter: &Painter,
        (axis, down): (&TimeAxis, Rangef),
        width: f32,
        map: &TempoMap,
        kept: &Snapshot,
    ) {
        let length = axis.duration(width).max(FRAME);
        let mapped = map
            .start()
            .zip(map.end())
            .map(|(start, end)| start..end)
            .unwrap_or_default();
        let mut blocks = Blocks::on(painter);
        for (time, highest, mean) in self.columns(kept, axis, length) {
            let region = map.region_at(time).filter(|_| mapped.contains(&time));
            let colour = region.map_or(MUTED, |index| source_colour(map.regions()[index].source));
            let across = Rangef::new(axis.x(time), axis.x(time + length));
            let height =
                |share: f32| Rangef::point(down.center()).expand(share * down.span() / 2.0);
            blocks.add(across, height(highest), INK.lerp_to_gamma(colour, 0.26));
            blocks.add(across, height(mean), INK.lerp_to_gamma(colour, 0.5));
        }
        blocks.paint(painter);
    }
}

impl Lanes {
    pub fn paint_wave(&self, painter: &Painter, levels: &Levels, map: &TempoMap, kept: &Snapshot) {
        let down = self.wave.y_range().shrink(12.0 * self.scale);
        levels.paint(painter, (&self.axis, down), self.scale.floor(), map, kept);
        if self.axis.width(FRAME) >= 1.0 {
            let mut ticks = Blocks::on(painter);
            for (time, strength) in onsets(kept, self.axis.start, self.axis.end()) {
                let top = self.wave.bottom() - (2.0 + 7.0 * strength) * self.scale;
                ticks.line(
                    self.axis.x(time),
                    Rangef::new(top, self.wave.bottom()),
                    TEXT.gamma_multiply(0.7),
                );
            }
            ticks.paint(painter);
        }
    }
}
