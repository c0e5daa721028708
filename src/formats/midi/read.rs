//! Reading types 0 and 1, with tempo events on any track.

use midly::{Format, MetaMessage, Timing, TrackEventKind};

use crate::formats::lead_in::FirstBeat;
use crate::formats::timeline::Timeline;
use crate::formats::{Job, Problem, limits};
use crate::map::{Shape, TempoMap, TempoPoint};
use crate::time::{Bpm, Quarters, Signature};

const MICROSECONDS_A_MINUTE: f64 = 60e6;
/// The tempo until a file sets one, by the specification.
const UNSET_TEMPO: Bpm = Bpm::clamped(120.0);

pub(in crate::formats) fn read(bytes: &[u8], job: &mut Job) -> Result<TempoMap, Problem> {
    // The parser overflows on one such header, so they are refused before it sees them.
    if counts_timecode(bytes) {
        return Err(Problem::new(
            "it counts time in SMPTE frames, so it has no bars or beats",
        ));
    }
    let (header, tracks) =
        midly::parse(bytes).map_err(|_| Problem::new("it is not a Standard MIDI File"))?;
    let per_quarter = match header.timing {
        Timing::Metrical(ticks) if ticks > 0 => f64::from(ticks.as_int()),
        _ => return Err(Problem::new("its header gives no ticks to a quarter note")),
    };
    if header.format == Format::Sequential {
        return Err(Problem::new(
            "it is of type 2, a set of separate pieces; save it as type 0 or 1",
        ));
    }
    let promised = tracks.size_hint().0;
    let mut timeline = Timeline::default();
    let (mut events, mut whole_tracks, mut all_tracks) = (0, 0, 0);
    for track in tracks.map_while(Result::ok) {
        let mut tick = 0;
        all_tracks += 1;
        for event in track.map_while(Result::ok) {
            events += 1;
            limits::check_count(events, limits::ITEMS, "MIDI events")?;
            tick += u64::from(event.delta.as_int());
            let at = Quarters(tick as f64 / per_quarter);
            timeline.length = timeline.length.max(at);
            match event.kind {
                TrackEventKind::Meta(MetaMessage::EndOfTrack) => {
                    whole_tracks += 1;
                    break;
                }
                TrackEventKind::Meta(message) => {
                    take(message, at, &mut timeline).map_err(|cause| {
                        Problem::new(format_args!("track {all_tracks}, tick {tick}: {cause}"))
                    })?
                }
                _ => continue,
            }
            let kept = timeline.points.len() + timeline.signatures.len() + timeline.markers.len();
            limits::check_count(kept, limits::EVENTS, "tempo, signature and marker events")?;
        }
    }
    if events == 0 {
        return Err(Problem::new("it has no events; it may be cut short"));
    }
    if whole_tracks < all_tracks.max(promised) {
        job.warn("the file is damaged or cut short, so its later tempo changes may be missing");
    }
    if timeline.points.is_empty() {
        job.warn("the file sets no tempo, which in MIDI means 120 BPM");
    }
    timeline.points.insert(
        0,
        TempoPoint {
            position: Quarters::ZERO,
            bpm: UNSET_TEMPO,
            shape: Shape::Hold,
        },
    );
    timeline
        .points
        .sort_by(|a, b| a.position.0.total_cmp(&b.position.0));
    timeline.signatures.insert(
        0,
        (
            Quarters::ZERO,
            job.options.signature.unwrap_or(Signature::FOUR_FOUR),
        ),
    );
    timeline.signatures.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    timeline.into_map()
}

fn counts_timecode(bytes: &[u8]) -> bool {
    bytes
        .windows(13)
        .any(|header| header.starts_with(b"MThd") && header[12] >= 0x80)
}

fn take(message: MetaMessage, at: Quarters, timeline: &mut Timeline) -> Result<(), String> {
    match message {
        MetaMessage::Tempo(microseconds) => {
            let bpm = Bpm::new(MICROSECONDS_A_MINUTE / f64::from(microseconds.as_int())).map_err(
                |_| format!("{microseconds} microseconds a quarter note is not a tempo"),
            )?;
            timeline.points.push(TempoPoint {
                position: at,
                bpm,
                shape: Shape::Hold,
            });
        }
        MetaMessage::TimeSignature(numerator, power, ..) => {
            let signature =
                Signature::new(u32::from(numerator), 2_u32.saturating_pow(u32::from(power)));
            timeline
                .signatures
                .push((at, signature.map_err(|error| error.to_string())?));
        }
        MetaMessage::Marker(name) => {
            // The specification knows only ASCII. Old files go beyond it in Latin-1, new ones in UTF-8.
            let name = std::str::from_utf8(name)
                .map_or_else(|_| encoding_rs::WINDOWS_1252.decode(name).0, Into::into);
            timeline
                .markers
                .push((at, name.trim_end_matches('\0').to_owned()));
        }
        MetaMessage::Text(text) => {
            timeline.first_beat = timeline
                .first_beat
                .or_else(|| FirstBeat::parse(std::str::from_utf8(text).ok()?, at));
        }
        _ => {}
    }
    Ok(())
}
