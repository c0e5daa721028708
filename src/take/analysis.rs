//! From evidence to fitted maps, with hindsight.

use std::ops::Range;
use std::sync::Arc;

use super::contents::Contents;
use super::recording::FRAME;
use super::{Recording, Snapshot};
use crate::follow::whole::{self, Direction, HeardBeat, Seed};
use crate::follow::{Audition, BarLine, Settings};
use crate::map::{Bar, PlacedBeat, Refusal, Region, Source, TempoMap};
use crate::time::{Seconds, Signature};

/// A bar whose beats average less confidence is marked for the user to check.
const DOUBTFUL: f32 = 0.5;

/// A beat this close to the end of the evidence was expected rather than heard, and is often early.
const CUT_OFF: Seconds = Seconds(0.05);

/// A beat in the take's time, and how sure its finder was, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub beat: PlacedBeat,
    pub confidence: f32,
}

impl Found {
    pub fn new(
        time: Seconds,
        position: u32,
        signature: Option<Signature>,
        confidence: f32,
    ) -> Self {
        Self {
            beat: PlacedBeat {
                time,
                position: Some(position),
                signature,
            },
            confidence,
        }
    }
}

/// The take of a whole file, with its best map, or none if it has no pulse.
pub(crate) fn analyse(heard: &Audition, settings: &Settings) -> Option<Snapshot> {
    Some(Snapshot::of(&whole(heard, settings))).filter(|take| !take.map.is_empty())
}

pub(super) fn whole(heard: &Audition, settings: &Settings) -> Contents {
    let mut evidence = Recording::default();
    evidence.begin(Seconds::ZERO, &heard.evidence);
    let found = decode(
        &evidence,
        &heard.bar_lines,
        Seconds::ZERO..Seconds(f64::INFINITY),
        settings,
    );
    Contents {
        evidence,
        ..fitted(&found, TempoMap::fit).unwrap_or_default()
    }
}

/// The beats in a span of a recording.
pub(super) fn decode(
    evidence: &Recording,
    bar_lines: &[BarLine],
    span: Range<Seconds>,
    settings: &Settings,
) -> Vec<Found> {
    let strip = evidence.strip(span);
    let found = |beat: HeardBeat| {
        Found::new(
            strip.take_time(beat.time),
            beat.position,
            settings.signature,
            beat.confidence,
        )
    };
    let end = FRAME * strip.frames.len() as f64 - CUT_OFF;
    let in_strip = |&line: &BarLine| BarLine {
        time: line.time - strip.start,
        ..line
    };
    let bar_lines: Vec<_> = bar_lines.iter().map(in_strip).collect();
    whole::decode(&strip.frames, &bar_lines, settings)
        .into_iter()
        .filter(|beat| beat.time < end)
        .map(found)
        .collect()
}

/// The map that `build` makes of these beats, and its doubtful bars.
pub(super) fn fitted(
    found: &[Found],
    build: fn(&[PlacedBeat], Source) -> Result<TempoMap, Refusal>,
) -> Result<Contents, Refusal> {
    let map = build(
        &found.iter().map(|found| found.beat).collect::<Vec<_>>(),
        Source::Analyser,
    )?;
    let beats: Vec<_> = map.beats().zip(found).collect();
    let doubts = beats
        .chunk_by(|a, b| a.0.bar == b.0.bar)
        .filter_map(|beats| {
            let confidence =
                beats.iter().map(|(_, found)| found.confidence).sum::<f32>() / beats.len() as f32;
            let first = beats[0].0;
            map.bar(first.bar)
                .filter(|_| confidence < DOUBTFUL)
                .map(|bar| first.time..bar.end)
        });
    Ok(Contents {
        doubts: doubts.collect(),
        map: Arc::new(map),
        ..Contents::default()
    })
}

/// The beats that follow from the bar at `time`, on one side of it.
pub(super) fn infer(
    contents: &Contents,
    time: Seconds,
    direction: Direction,
) -> Result<Contents, Refusal> {
    let map = &contents.map;
    let bar = map
        .quarters_at(time)
        .and_then(|position| map.bar_at(position))
        .ok_or(Refusal::Empty)?;
    let region = map.regions()[map.region_at(bar.start).ok_or(Refusal::Empty)?];
    let signature = bar.signature;
    let accents = Some(region.accents)
        .filter(|_| region.signature == signature)
        .unwrap_or_default();

    let span = reach(map, &bar, direction);
    let strip = contents.evidence.strip(span.clone());
    let seed = Seed {
        start: bar.start - strip.start,
        end: bar.end - strip.start,
        signature,
        accents: accents.steps().collect(),
    };
    let half_beat = (bar.end - bar.start) / f64::from(2 * signature.numerator());
    let beyond = |found: &Found| {
        span.contains(&found.beat.time)
            && !(bar.start - half_beat..bar.end + half_beat).contains(&found.beat.time)
    };
    let found = |beat: HeardBeat| {
        Found::new(
            strip.take_time(beat.time),
            beat.position,
            Some(signature),
            beat.confidence,
        )
    };
    let mut beats: Vec<_> = whole::infer(&strip.frames, &seed, direction)
        .into_iter()
        .map(found)
        .filter(beyond)
        .collect();
    if beats.is_empty() {
        return Err(Refusal::NothingHeard);
    }

    // The bar's own line is where the new beats join it.
    let mut heard = match direction {
        Direction::Right => {
            beats.insert(0, Found::new(bar.end, 1, Some(signature), 1.0));
            fitted(&beats, TempoMap::fit_onward)?
        }
        Direction::Left => {
            beats.push(Found::new(bar.start, 1, Some(signature), 1.0));
            let heard = fitted(&beats, TempoMap::fit_toward)?;
            heard.with_map(heard.map.split(bar.start)?.0)
        }
    };
    heard.map = Arc::new(heard.map.with_template(signature, accents));
    Ok(heard)
}

/// Lays inferred beats over all but the user's regions.
pub(super) fn adopt(contents: &Contents, heard: &Contents) -> Result<Contents, Refusal> {
    let map = contents
        .map
        .overlay(&heard.map, |region| region.source == Source::User)?;
    Ok(Contents {
        doubts: contents.doubts_under(heard),
        ..contents.with_map(map)
    })
}

/// `bar`, and what lies on one side of it as far as the next whole bar that the user set. What is
/// beyond that bar may have been inferred from it.
fn reach(map: &TempoMap, bar: &Bar, direction: Direction) -> Range<Seconds> {
    fn wall<'a>(regions: impl Iterator<Item = &'a Region>) -> Option<&'a Region> {
        let users = |region: &&Region| region.source == Source::User;
        regions
            .skip_while(users)
            .filter(users)
            .find(|region| region.length() >= region.signature.bar())
    }
    let regions = map.regions().iter();
    match direction {
        Direction::Right => {
            let wall = wall(regions.filter(|region| region.end() > bar.end));
            bar.start..wall.map_or(Seconds(f64::INFINITY), Region::end)
        }
        Direction::Left => {
            let wall = wall(regions.rev().filter(|region| region.start < bar.start));
            wall.map_or(Seconds(f64::NEG_INFINITY), |region| region.start)..bar.end
        }
    }
}
