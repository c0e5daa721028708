//! Maps made exactly from beats, from grids and from tempo points.

use super::curve::Curve;
use super::fit::Knot;
use super::region::PAUSE;
use super::tempo_map::check_time;
use super::{HAIR, Refusal, Region, Shape, Source, TempoMap, TempoPoint};
use crate::time::{Bpm, Quarters, Seconds, Signature};

/// Beats this close to one grid share a region, in seconds. It is less than the half microsecond
/// that would change a time written with six decimals.
const EXACT: f64 = 4e-7;

/// Changes of tempo and signature this close happen together.
const TOGETHER: Quarters = Quarters(1e-5);

/// A beat as a file or a listener gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedBeat {
    /// When it sounds.
    pub time: Seconds,
    /// Its place in the bar, from 1. Without one it counts on from the beat before, in 4/4 unless
    /// a signature is given.
    pub position: Option<u32>,
    /// The signature from this beat on. Until one is given, beats are quarter notes and each bar
    /// is as long as its positions say.
    pub signature: Option<Signature>,
}

impl PlacedBeat {
    /// A beat with no signature.
    pub fn new(time: Seconds, position: Option<u32>) -> Self {
        Self {
            time,
            position,
            signature: None,
        }
    }
}

/// A beat whose place and signature are settled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counted {
    pub time: Seconds,
    /// From 0.
    pub step: u32,
    pub signature: Signature,
    /// Whether the fitter must leave it where it is.
    pub pinned: bool,
}

impl Counted {
    /// Whether one region can hold this beat and the `next`.
    pub fn leads_to(&self, next: &Self) -> bool {
        self.signature == next.signature
            && (self.step + 1) % self.signature.numerator() == next.step
    }

    /// A region of `beats` even beats, from this one until `end`.
    pub fn region(&self, beats: usize, end: Seconds, source: Source) -> Result<Region, Refusal> {
        let length = self.signature.beat() * beats as f64;
        let bpm = Bpm::spanning(length, end - self.time).map_err(|_| Refusal::OutOfOrder(end))?;
        let offset = self.signature.beat() * f64::from(self.step);
        Ok(Region {
            offset,
            source,
            end,
            length,
            ..Region::new(self.time, bpm, self.signature)
        })
    }
}

impl TempoMap {
    /// The map with exactly these beats. It ends one beat after the last.
    pub fn from_beats(beats: &[PlacedBeat], source: Source) -> Result<Self, Refusal> {
        let beats = count(beats)?;
        let next =
            |&beat: &usize| (beat + 1 < beats.len()).then(|| beat + even_run(&beats[beat..]));
        let knots: Vec<_> = std::iter::successors(Some(0), next)
            .map(|beat| Knot {
                beat,
                time: beats[beat].time,
            })
            .collect();
        Self::assemble(regions_between(&beats, &knots, source)?)
    }

    /// The map of these grids, the last of which holds until `end`. Where a region does not begin
    /// on the grid of the one before, the beat between them stretches or shrinks by up to half.
    pub fn from_regions(mut regions: Vec<Region>, end: Seconds) -> Result<Self, Refusal> {
        let mut until = (end, false);
        for region in regions.iter_mut().rev() {
            if region.shape == Shape::Hold {
                region.end_bpm = region.bpm;
            }
            region.reach(until.0, until.1);
            until = (region.start, region.begins_on_a_beat());
        }
        Self::assemble(regions)
    }

    /// The map of a DAW's tempo and signature tracks, from position zero at `start` to `length`.
    ///
    /// Both lists ascend, and of two entries at one position the later holds from there. The first
    /// tempo also holds before its point. Each signature begins a bar; until the first it is 4/4.
    pub fn from_points(
        start: Seconds,
        points: &[TempoPoint],
        signatures: &[(Quarters, Signature)],
        length: Quarters,
        source: Source,
    ) -> Result<Self, Refusal> {
        let bpm = points.first().ok_or(Refusal::Empty)?.bpm;
        if !points.is_sorted_by_key(|point| point.position)
            || !signatures.is_sorted_by_key(|change| change.0)
        {
            return Err(Refusal::OutOfOrder(start));
        }
        let meters: Vec<_> = std::iter::once(&(Quarters::ZERO, Signature::FOUR_FOUR))
            .chain(signatures)
            .map(|&(position, signature)| {
                (
                    position.max(Quarters::ZERO),
                    Region {
                        source,
                        ..Region::new(start, bpm, signature)
                    },
                )
            })
            .collect();
        Self::assemble(weave(start, points, &meters, length))
    }
}

/// Regions with the tempo of `points` and the counting of `meters`, from the first of the meters,
/// which is at `start`, until the position `end`.
pub(super) fn weave(
    start: Seconds,
    points: &[TempoPoint],
    meters: &[(Quarters, Region)],
    end: Quarters,
) -> Vec<Region> {
    let mut regions: Vec<Region> = Vec::new();
    let (mut position, mut time) = (meters.first().map_or(end, |meter| meter.0), start);
    loop {
        let reached = |at: Quarters| at <= position + TOGETHER;
        let (passed, ahead) =
            points.split_at(points.partition_point(|point| reached(point.position)));
        let (written, coming) = meters.split_at(meters.partition_point(|meter| reached(meter.0)));
        let (Some(point), Some((since, meter))) = (passed.last().or(ahead.first()), written.last())
        else {
            return regions;
        };
        let changes = [
            ahead.first().map(|point| point.position),
            coming.first().map(|meter| meter.0),
        ];
        let until = changes.into_iter().flatten().fold(end, Quarters::min);

        let mut region = Region {
            start: time,
            offset: meter.offset_at(position - *since),
            length: until - position,
            ..*meter
        };
        region.set_curve(Shape::Hold, point.bpm, point.bpm);
        if let Some(next) = ahead.first().filter(|_| !passed.is_empty()) {
            let whole = Curve {
                shape: point.shape,
                to: next.bpm,
                length: next.position - point.position,
                ..region.curve()
            };
            region.follow(&whole, position - point.position);
        }
        region.end = region.natural_end();
        regions.push(region);
        if until + TOGETHER < end && until > position {
            (position, time) = (until, region.end);
        } else {
            return regions;
        }
    }
}

impl Region {
    pub(super) fn begins_on_a_beat(&self) -> bool {
        (self.offset_at(Quarters::ZERO) / self.signature.beat()).fract() == 0.0
    }

    /// Takes its tempo from the part of `whole` that begins at `from`.
    pub(super) fn follow(&mut self, whole: &Curve, from: Quarters) {
        let to = from + self.length;
        let arrival = if to.0 >= whole.length.0 - HAIR {
            whole.to
        } else {
            whole.tempo(to)
        };
        let departure = if from.0 <= HAIR {
            whole.from
        } else {
            whole.tempo(from)
        };
        self.set_curve(whole.shape, departure, arrival);
        if whole.shape == Shape::Cubic {
            self.ease = [whole.eased(from), whole.eased(to)];
        }
    }
}

/// Gives every beat a place in a bar and a signature.
pub(super) fn count(beats: &[PlacedBeat]) -> Result<Vec<Counted>, Refusal> {
    if beats.len() < 2 {
        return Err(Refusal::TooFewBeats);
    }
    beats.iter().try_for_each(|beat| check_time(beat.time))?;
    if let Some(pair) = beats.windows(2).find(|pair| pair[0].time >= pair[1].time) {
        return Err(Refusal::OutOfOrder(pair[1].time));
    }
    // Each beat's step, and the signature given by then.
    let mut steps: Vec<(u32, Option<Signature>)> = Vec::with_capacity(beats.len());
    for beat in beats {
        let given = beat.signature.or(steps.last().and_then(|last| last.1));
        let per_bar = given.unwrap_or(Signature::FOUR_FOUR).numerator();
        let counted_on = steps
            .last()
            .map_or(0, |last| if last.0 + 1 < per_bar { last.0 + 1 } else { 0 });
        let step = beat
            .position
            .map_or(counted_on, |position| position.wrapping_sub(1));
        if step >= Signature::MOST_BEATS {
            let signature = Signature::new(
                Signature::MOST_BEATS,
                given.map_or(4, Signature::denominator),
            )?;
            return Err(Refusal::NoSuchBeat {
                beat: step.wrapping_add(1),
                signature,
            });
        }
        steps.push((step, given));
    }
    let bars: Vec<_> = steps.chunk_by(|_, next| next.0 != 0).collect();
    let mut counted: Vec<Counted> = Vec::with_capacity(beats.len());
    for (index, bar) in bars.iter().enumerate() {
        let mut numerator = bar.iter().map(|beat| beat.0 + 1).max().unwrap_or(1);
        if index + 1 == bars.len() {
            // The last bar may simply be unfinished.
            numerator = numerator.max(counted.last().map_or(4, |beat| beat.signature.numerator()));
        }
        for &(step, given) in *bar {
            let signature = match given {
                Some(given) => {
                    Signature::new(given.numerator().max(step + 1), given.denominator())?
                }
                None => Signature::new(numerator, 4)?,
            };
            counted.push(Counted {
                time: beats[counted.len()].time,
                step,
                signature,
                pinned: false,
            });
        }
    }
    Ok(counted)
}

/// How many beats from the first lie on one grid that arrives exactly at the beat after them.
fn even_run(beats: &[Counted]) -> usize {
    let (mut shortest, mut longest, mut run) = (0.0, f64::INFINITY, 1);
    for (index, pair) in beats.windows(2).enumerate() {
        let (passed, count) = ((pair[1].time - beats[0].time).0, (index + 1) as f64);
        if (shortest..=longest).contains(&(passed / count)) {
            run = index + 1;
        }
        shortest = ((passed - EXACT) / count).max(shortest);
        longest = ((passed + EXACT) / count).min(longest);
        if shortest > longest || !pair[0].leads_to(&pair[1]) {
            break;
        }
    }
    run
}

/// A region from each knot to the next, and one beat more after the last.
pub(super) fn regions_between(
    beats: &[Counted],
    knots: &[Knot],
    source: Source,
) -> Result<Vec<Region>, Refusal> {
    let mut regions: Vec<Region> = Vec::with_capacity(knots.len());
    for (index, knot) in knots.iter().enumerate() {
        let first = Counted {
            time: knot.time,
            ..beats[knot.beat]
        };
        let (count, end) = match (knots.get(index + 1), regions.last()) {
            (Some(next), _) => (next.beat - knot.beat, next.time),
            (None, Some(last)) => (1, knot.time + last.bpm.seconds(first.signature.beat())),
            (None, None) => return Err(Refusal::TooFewBeats),
        };
        let region = first.region(count, end, source)?;
        let is_last = index + 1 == knots.len();
        match regions.last_mut() {
            // The last beat, and one that is held over a pause, belong to the region before.
            Some(before)
                if count == 1
                    && (is_last || region.bpm.get() * PAUSE < before.bpm.get())
                    && before.leads_to(&region)
                    && !before.pauses() =>
            {
                (before.end, before.length) = (end, before.length + region.length);
            }
            _ => regions.push(region),
        }
    }
    Ok(regions)
}
