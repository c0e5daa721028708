//! A value of `library.beats`: BeatGrid-1.0, BeatGrid-2.0, or BeatMap-1.0 with or without the
//! fields that add bars to it. Readers of the original message skip those fields.

use std::io::Write;

use prost::Message;

use super::{check_entries, decode, sample_rate, source_number};
use crate::formats::{Job, Problem, downbeats};
use crate::map::{PlacedBeat, Region, Source, TempoMap};
use crate::time::{Bpm, Frames, SampleRate, Seconds, Signature};

const BEAT: i32 = 0;
const BAR: i32 = 1;

#[derive(Message)]
struct TimeSignature {
    #[prost(int32, optional, tag = "1", default = "4")]
    beats_per_bar: Option<i32>,
    #[prost(int32, optional, tag = "2", default = "4")]
    note_value: Option<i32>,
}

#[derive(Message)]
struct Beat {
    #[prost(int32, optional, tag = "1")]
    frame_position: Option<i32>,
    #[prost(bool, optional, tag = "2", default = "true")]
    enabled: Option<bool>,
    #[prost(int32, optional, tag = "3")]
    source: Option<i32>,
    #[prost(double, optional, tag = "4")]
    frame_position_fractional: Option<f64>,
    #[prost(int32, optional, tag = "5")]
    kind: Option<i32>,
    #[prost(message, optional, tag = "6")]
    signature: Option<TimeSignature>,
}

impl Beat {
    /// An old Mixxx that moves a beat changes only the rounded position, so that one decides
    /// where the two disagree.
    fn frame(&self) -> Frames {
        let rounded = f64::from(self.frame_position());
        let agrees = |exact: &f64| self.frame_position.is_none() || (exact - rounded).abs() <= 1.0;
        Frames(
            self.frame_position_fractional
                .filter(agrees)
                .unwrap_or(rounded),
        )
    }
}

#[derive(Message)]
struct BeatMap {
    #[prost(message, repeated, tag = "1")]
    beat: Vec<Beat>,
}

#[derive(Message)]
struct Tempo {
    #[prost(double, optional, tag = "1")]
    bpm: Option<f64>,
}

#[derive(Message)]
struct BeatGrid {
    #[prost(message, optional, tag = "1")]
    bpm: Option<Tempo>,
    #[prost(message, optional, tag = "2")]
    first_beat: Option<Beat>,
}

/// Reads a blob, raw or in the hexadecimal of SQLite's `hex()`.
pub(in crate::formats) fn read(bytes: &[u8], job: &mut Job) -> Result<TempoMap, Problem> {
    let blob = from_hexadecimal(bytes);
    read_blob(
        blob.as_deref().unwrap_or(bytes),
        sample_rate(job)?,
        None,
        job,
    )
}

/// The digits may be wrapped, and PowerShell saves them with a byte-order mark.
fn from_hexadecimal(bytes: &[u8]) -> Option<Vec<u8>> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let digits = text.chars().filter(|c| !c.is_whitespace());
    let digits: Vec<u8> = digits
        .map(|c| Some(c.to_digit(16)? as u8))
        .collect::<Option<_>>()?;
    let (pairs, odd) = digits.as_chunks();
    odd.is_empty()
        .then(|| pairs.iter().map(|[high, low]| high << 4 | low).collect())
}

/// The three versions cannot be taken for one another, so the content tells which it is.
pub(super) fn read_blob(
    blob: &[u8],
    rate: SampleRate,
    length: Option<Seconds>,
    job: &mut Job,
) -> Result<TempoMap, Problem> {
    check_entries(blob)?;
    if let Some(map) = decode::<BeatMap>(blob).filter(|map| !map.beat.is_empty()) {
        return read_beats(map.beat, rate, job);
    }
    let second_version = decode::<BeatGrid>(blob)
        .and_then(|grid| Some((grid.bpm?.bpm?, grid.first_beat.unwrap_or_default().frame())));
    let first_version = match blob.as_chunks() {
        (&[bpm, first], []) => Some((f64::from_le_bytes(bpm), Frames(f64::from_le_bytes(first)))),
        _ => None,
    };
    let (bpm, first) = second_version
        .or(first_version)
        .ok_or_else(|| Problem::new("it is not a Mixxx BeatGrid or BeatMap"))?;
    let bpm = Bpm::new(bpm)
        .map_err(|_| Problem::new("it is not a Mixxx BeatMap, nor a BeatGrid with a tempo"))?;
    let signature = job.assume_bars();
    let region = Region::new(
        rate.seconds(first),
        Bpm::new(bpm.get() * signature.beat().0)?,
        signature,
    );
    Ok(TempoMap::from_regions(vec![region], job.grid_end(length)?)?)
}

fn read_beats(mut beats: Vec<Beat>, rate: SampleRate, job: &mut Job) -> Result<TempoMap, Problem> {
    beats.retain(Beat::enabled);
    beats.dedup_by_key(|beat| beat.frame());
    let mut placed = Vec::with_capacity(beats.len());
    for beat in &beats {
        let mut new = PlacedBeat::new(rate.seconds(beat.frame()), None);
        let signature = |given: &TimeSignature| {
            Signature::new(
                given.beats_per_bar().max(0) as u32,
                given.note_value().max(0) as u32,
            )
        };
        new.signature = beat.signature.as_ref().map(signature).transpose()?;
        placed.push(new);
    }
    let is_downbeat: Vec<bool> = beats.iter().map(|beat| beat.kind() == BAR).collect();
    if is_downbeat.contains(&true) {
        let first_bar = placed[0].signature.map(Signature::numerator);
        for (beat, position) in placed
            .iter_mut()
            .zip(downbeats::positions(&is_downbeat, first_bar))
        {
            beat.position = Some(position);
        }
    } else if let Some(first) = placed.first_mut().filter(|first| first.signature.is_none()) {
        first.signature = Some(job.assume_bars());
    }
    Ok(TempoMap::from_beats(&placed, Source::File)?)
}

pub(in crate::formats) fn write(
    map: &TempoMap,
    out: &mut impl Write,
    job: &mut Job,
) -> Result<(), Problem> {
    let rate = sample_rate(job)?;
    let (mut message, mut written) = (BeatMap::default(), None);
    for beat in map.beats() {
        let frame = rate.frames(beat.time).0;
        let rounded = i32::try_from(frame.round() as i64).map_err(|_| {
            Problem::new(format_args!(
                "Mixxx cannot count as far as the beat at {:.0} s",
                beat.time.0
            ))
        })?;
        // A bar that is cut short says what it really holds, where that is in the same notes.
        let held = map.bar(beat.bar).map(|bar| bar.signature);
        let signature = held
            .filter(|held| held.denominator() == beat.signature.denominator())
            .unwrap_or(beat.signature);
        let changed = written.replace(signature) != Some(signature);
        message.beat.push(Beat {
            frame_position: Some(rounded),
            enabled: None,
            source: source_number(beat.source),
            frame_position_fractional: Some(frame),
            kind: Some(if beat.position == 1 { BAR } else { BEAT }),
            signature: (changed || beat.position == 1).then(|| TimeSignature {
                beats_per_bar: Some(signature.numerator() as i32),
                note_value: Some(signature.denominator() as i32),
            }),
        });
    }
    Ok(out.write_all(&message.encode_to_vec())?)
}
