//! Writing a type 1 file: the map in the first track, and one long note in the second.

use std::io::Write;

use midly::num::{u24, u28};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::formats::arrangement::{Anchor, Arrangement};
use crate::formats::{Job, Problem};
use crate::map::{Shape, TempoMap};
use crate::time::{Pulses, Quarters, Seconds};

const PER_QUARTER: u32 = Pulses::PER_QUARTER as u32;
/// A steady tempo is aimed again after this many ticks. Half a microsecond of rounding a quarter
/// adds up to a quarter of a millisecond by then; fewer would clutter the tempo track.
const LONGEST_STEP: usize = 512 * PER_QUARTER as usize;

pub(in crate::formats) fn write(
    map: &TempoMap,
    out: &mut impl Write,
    job: &mut Job,
) -> Result<(), Problem> {
    let arrangement = Arrangement::of(map, job)?;
    let end = tick(arrangement.length());
    let last = arrangement
        .markers
        .last()
        .map_or(end, |marker| end.max(tick(marker.0)));
    if last > u28::max_value().as_int() {
        return Err(Problem::new("the map is longer than a MIDI file can count"));
    }
    if map
        .regions()
        .iter()
        .any(|region| region.shape() != Shape::Hold)
    {
        job.warn("tempo curves were written as steps of 1/24 quarter note");
    }
    let (title, first_beat) = (
        job.title(),
        arrangement
            .first_beat
            .map(|first| (tick(first.at), first.to_string())),
    );

    let mut conductor = vec![(0, MetaMessage::TrackName(title.as_bytes()))];
    conductor.extend(arrangement.signatures.iter().map(|&(at, signature)| {
        let clocks_a_click = (96 / signature.denominator()) as u8;
        (
            tick(at),
            MetaMessage::TimeSignature(
                signature.numerator() as u8,
                signature.denominator().ilog2() as u8,
                clocks_a_click,
                8,
            ),
        )
    }));
    conductor.extend(
        tempi(&arrangement.anchors)
            .into_iter()
            .map(|(at, tempo)| (at, MetaMessage::Tempo(tempo))),
    );
    conductor.extend(
        first_beat
            .iter()
            .map(|(at, text)| (*at, MetaMessage::Text(text.as_bytes()))),
    );
    conductor.extend(
        arrangement
            .markers
            .iter()
            .map(|(at, name)| (tick(*at), MetaMessage::Marker(name.as_bytes()))),
    );
    conductor.sort_by_key(|event| event.0);
    conductor.push((last, MetaMessage::EndOfTrack));

    // Live imports the tempo track only as far as there are notes. This one is as quiet as can be.
    let note = |message| TrackEventKind::Midi {
        channel: 0.into(),
        message,
    };
    let span = [
        (
            0,
            TrackEventKind::Meta(MetaMessage::TrackName(b"Tempo map")),
        ),
        (
            0,
            note(MidiMessage::NoteOn {
                key: 60.into(),
                vel: 1.into(),
            }),
        ),
        (
            end,
            note(MidiMessage::NoteOff {
                key: 60.into(),
                vel: 0.into(),
            }),
        ),
        (end, TrackEventKind::Meta(MetaMessage::EndOfTrack)),
    ];
    let mut file = Smf::new(Header::new(
        Format::Parallel,
        Timing::Metrical((PER_QUARTER as u16).into()),
    ));
    file.tracks = vec![
        track(
            conductor
                .into_iter()
                .map(|(at, message)| (at, TrackEventKind::Meta(message))),
        ),
        track(span),
    ];
    Ok(file.write_std(out)?)
}

fn tick(position: Quarters) -> u32 {
    (position.0 * f64::from(PER_QUARTER)).round() as u32
}

fn track<'a>(events: impl IntoIterator<Item = (u32, TrackEventKind<'a>)>) -> Vec<TrackEvent<'a>> {
    let mut last = 0;
    events
        .into_iter()
        .map(|(at, kind)| TrackEvent {
            delta: (at - std::mem::replace(&mut last, at)).into(),
            kind,
        })
        .collect()
}

/// Microseconds a quarter, from each tick where they change. Every step aims from where the steps
/// before it really end, so rounding never adds up.
fn tempi(anchors: &[Anchor]) -> Vec<(u32, u24)> {
    let quarters = |ticks: u32| Quarters(f64::from(ticks) / f64::from(PER_QUARTER));
    let (mut tempi, mut elapsed) = (Vec::new(), Seconds::ZERO);
    for &[from, to] in anchors.array_windows() {
        let end = tick(to.position);
        for start in (tick(from.position)..end).step_by(LONGEST_STEP) {
            let until = end.min(start + LONGEST_STEP as u32);
            let due = from.time + from.tempo_to(to).seconds(quarters(until) - from.position);
            let length = quarters(until - start).0;
            let microseconds = (1e6 * (due - elapsed).0 / length)
                .round()
                .clamp(1000.0, f64::from(u24::max_value().as_int()));
            elapsed += Seconds(microseconds * length / 1e6);
            tempi.push((start, u24::new(microseconds as u32)));
        }
    }
    tempi.dedup_by_key(|change| change.1);
    tempi
}
