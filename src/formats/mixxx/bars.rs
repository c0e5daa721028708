//! The sparse form: an entry for a bar, REPEAT for more of the same, and END.
//!
//! A bar lasts until the next entry. One whose beats are uneven is followed by an entry for each of
//! its other beats, and a pickup has only those.

use std::io::Write;

use prost::Message;

use super::{SOURCES, check_entries, decode, sample_rate, source_number};
use crate::formats::{Job, Problem};
use crate::map::{Accents, Beat, Region, Source, TempoMap};
use crate::time::{Bpm, Frames, Quarters, Seconds, Signature};

const SINGLE_BEAT: i32 = 0;
const END: i32 = -1;
const REPEAT: i32 = -2;
/// Beats this close to an even grid are on it, in seconds: under a sample at any usual rate.
const EVEN: f64 = 5e-6;

#[derive(Message)]
struct Bar {
    #[prost(double, required, tag = "1")]
    frame_position: f64,
    #[prost(int32, optional, tag = "2")]
    source: Option<i32>,
    #[prost(int32, optional, tag = "4")]
    signature_nominator: Option<i32>,
    #[prost(int32, optional, tag = "5", default = "4")]
    signature_denominator: Option<i32>,
    /// The steps of the bar's template, but for its downbeat. On a pickup's first beat, its own step.
    #[prost(int32, repeated, packed = "false", tag = "6")]
    quarter_beats: Vec<i32>,
}

#[derive(Message)]
struct Bars {
    #[prost(message, repeated, tag = "1")]
    bar: Vec<Bar>,
}

pub(in crate::formats) fn read(blob: &[u8], job: &mut Job) -> Result<TempoMap, Problem> {
    check_entries(blob)?;
    let entries = decode::<Bars>(blob)
        .ok_or_else(|| Problem::new("it is not a list of Mixxx bars"))?
        .bar;
    let Some(last) = entries
        .last()
        .filter(|last| last.signature_nominator() == END)
    else {
        return Err(Problem::new(
            "its last entry is not END; it may be cut short",
        ));
    };
    let rate = sample_rate(job)?;
    let time = |entry: &Bar| rate.seconds(Frames(entry.frame_position));
    let (mut regions, mut bar) = (Vec::<Region>::new(), pickup(&entries, job)?);
    // The step of the next single beat, and how long the bar that REPEAT would repeat is.
    let (mut step, mut whole_bar) = ((bar.offset / bar.signature.beat()) as u32, None);
    for (index, [entry, next]) in entries.array_windows().enumerate() {
        let wrong = |cause: &dyn std::fmt::Display| {
            Problem::new(format_args!("entry {}: {cause}", index + 1))
        };
        let duration = time(next) - time(entry);
        if duration.0.is_nan() || duration.0 <= 0.0 {
            return Err(wrong(&"the next entry does not come after it"));
        }
        let beats = match entry.signature_nominator() {
            SINGLE_BEAT => 1.0,
            REPEAT => {
                let bar_lasts: Seconds =
                    whole_bar.ok_or_else(|| wrong(&"REPEAT has no bar before it"))?;
                (f64::from(bar.signature.numerator()) * (duration / bar_lasts))
                    .round()
                    .max(1.0)
            }
            END => return Err(wrong(&"END is not the last entry")),
            numerator => {
                bar.signature = signature(numerator, entry).map_err(|error| wrong(&error))?;
                let steps = entry.quarter_beats.iter().map(|&step| step as u32);
                bar.accents = Accents::new(steps.clone().chain(steps.take(1).map(|_| 0)));
                step = 0;
                if next.signature_nominator() == SINGLE_BEAT {
                    1.0
                } else {
                    f64::from(numerator)
                }
            }
        };
        if entry.signature_nominator() != REPEAT {
            whole_bar = (entry.signature_nominator() > 0).then_some(duration);
        }
        let beat = bar.signature.beat();
        let mut region = Region::new(
            time(entry),
            Bpm::spanning(beat * beats, duration).map_err(|error| wrong(&error))?,
            bar.signature,
        );
        (region.offset, region.accents) = (beat * f64::from(step), bar.accents);
        region.source = SOURCES
            .get(entry.source() as usize)
            .copied()
            .unwrap_or(Source::File);
        step = ((f64::from(step) + beats) % f64::from(bar.signature.numerator())) as u32;
        let goes_on = |last: &Region| {
            (last.bpm.quarters(duration) - beat * beats).abs() < Quarters(1e-6)
                && last.source == region.source
        };
        if !(entry.signature_nominator() == REPEAT && regions.last().is_some_and(goes_on)) {
            regions.push(region);
        }
    }
    if regions.is_empty() {
        return Err(Problem::new("it has no bars"));
    }
    Ok(TempoMap::from_regions(regions, time(last))?)
}

fn signature(numerator: i32, entry: &Bar) -> Result<Signature, crate::time::TimeError> {
    Signature::new(
        numerator.max(0) as u32,
        entry.signature_denominator().max(0) as u32,
    )
}

/// The bar that single beats at the start are the end of, with the offset of the first of them.
fn pickup(entries: &[Bar], job: &mut Job) -> Result<Region, Problem> {
    let singles = entries
        .iter()
        .take_while(|entry| entry.signature_nominator() == SINGLE_BEAT)
        .count();
    let (signature, step) = match entries.get(singles).map(Bar::signature_nominator) {
        _ if singles > 0 && !entries[0].quarter_beats.is_empty() => {
            let step = entries[0].quarter_beats[0].clamp(0, Signature::MOST_BEATS as i32 - 1);
            let numerator = (step + singles as i32).min(Signature::MOST_BEATS as i32);
            (signature(numerator, &entries[0])?, step)
        }
        Some(numerator @ 1..) => {
            let numerator = numerator
                .max(singles as i32 + 1)
                .min(Signature::MOST_BEATS as i32);
            (
                signature(numerator, &entries[0])?,
                (numerator - singles as i32).rem_euclid(numerator),
            )
        }
        _ => (job.assume_bars(), 0),
    };
    let mut bar = Region::new(Seconds::ZERO, Bpm::MAX, signature);
    bar.offset = signature.beat() * f64::from(step);
    Ok(bar)
}

pub(in crate::formats) fn write(
    map: &TempoMap,
    out: &mut impl Write,
    job: &mut Job,
) -> Result<(), Problem> {
    let rate = sample_rate(job)?;
    let entry = |beat: &Beat, code: i32| Bar {
        frame_position: rate.frames(beat.time).0,
        source: source_number(beat.source),
        signature_nominator: Some(code),
        signature_denominator: (code >= 0).then_some(beat.signature.denominator() as i32),
        quarter_beats: Vec::new(),
    };
    let (beats, end): (Vec<Beat>, _) = (
        map.beats().collect(),
        map.end_of_last_beat().unwrap_or(Seconds::ZERO),
    );
    let bars: Vec<&[Beat]> = beats.chunk_by(|_, next| next.position != 1).collect();
    let mut entries: Vec<Bar> = Vec::new();
    // The even bar that may be repeated: its beats, how long it lasts, and how often it has been played.
    let mut repeated: Option<(&[Beat], Seconds, u32)> = None;
    for (index, &bar) in bars.iter().enumerate() {
        let (first, next) = (&bar[0], bars.get(index + 1));
        let until = next.map_or(end, |next| next[0].time);
        let is_even = |start: Seconds, lasts: Seconds| {
            let times = bar.iter().map(|beat| beat.time).chain([until]);
            times.zip(0..).all(|(time, step)| {
                (start + lasts * (f64::from(step) / bar.len() as f64) - time)
                    .abs()
                    .0
                    <= EVEN
            })
        };
        let kind = |beat: &Beat| (beat.signature.denominator(), beat.accented, beat.source);
        if let Some((model, lasts, played)) = &mut repeated
            && model.iter().map(kind).eq(bar.iter().map(kind))
            && is_even(model[0].time + *lasts * f64::from(*played), *lasts)
        {
            entries.extend((*played == 1).then(|| entry(first, REPEAT)));
            *played += 1;
            continue;
        }
        let unfinished =
            next.is_none() && (2..first.signature.numerator() as usize).contains(&bar.len());
        let is_downbeat = first.position == 1;
        if is_downbeat {
            let numerator = if unfinished {
                first.signature.numerator() as usize
            } else {
                bar.len()
            };
            Signature::new(numerator as u32, first.signature.denominator())?;
            let has_template = bar.iter().any(|beat| !beat.accented);
            let steps = bar
                .iter()
                .zip(0..)
                .skip(1)
                .filter(|(beat, _)| has_template && beat.accented)
                .map(|(_, step)| step);
            entries.push(Bar {
                quarter_beats: steps.collect(),
                ..entry(first, numerator as i32)
            });
        }
        let stands_alone = is_downbeat && !unfinished && is_even(first.time, until - first.time);
        repeated = stands_alone.then_some((bar, until - first.time, 1));
        if !stands_alone {
            entries.extend(
                bar[usize::from(is_downbeat)..]
                    .iter()
                    .map(|beat| entry(beat, SINGLE_BEAT)),
            );
        }
    }
    if let Some((first, beat)) = entries
        .first_mut()
        .zip(beats.first())
        .filter(|(_, beat)| beat.position > 1)
    {
        first.quarter_beats = vec![beat.position as i32 - 1];
    }
    entries.extend(beats.last().map(|last| Bar {
        frame_position: rate.frames(end).0,
        ..entry(last, END)
    }));
    Ok(out.write_all(&Bars { bar: entries }.encode_to_vec())?)
}
