//! Mixxx's protocol buffers, and the library that it keeps them in.

pub(super) mod bars;
pub(super) mod beats;
pub(super) mod library;

use prost::Message;

use super::{Job, Problem, limits};
use crate::map::Source;
use crate::time::SampleRate;

/// Mixxx's `Source` enumeration, in the order of its numbers.
const SOURCES: [Source; 3] = [Source::Analyser, Source::File, Source::User];

fn source_number(source: Source) -> Option<i32> {
    SOURCES
        .iter()
        .position(|&known| known == source)
        .map(|number| number as i32)
}

/// The rate that frames are counted at. A blob does not hold it: Mixxx keeps it in another column.
fn sample_rate(job: &mut Job) -> Result<SampleRate, Problem> {
    Ok(job.sample_rate()?.unwrap_or_else(|| {
        job.warn("Mixxx counts in samples, and 44100 Hz was assumed; give the track's sample rate or its recording");
        SampleRate::clamped(44_100.0)
    }))
}

/// Any of the messages, with its entries counted but not kept.
#[derive(Message)]
struct Entries {
    #[prost(message, repeated, tag = "1")]
    entry: Vec<()>,
}

/// Refuses a message with too many entries before memory is spent on them.
fn check_entries(blob: &[u8]) -> Result<(), Problem> {
    let count = Entries::decode(blob).map_or(0, |entries| entries.entry.len());
    limits::check_count(count, limits::EVENTS, "beats or bars")
}

/// Decodes a message, unless it is not even well formed.
fn decode<M: Message + Default>(blob: &[u8]) -> Option<M> {
    Entries::decode(blob)
        .ok()
        .and_then(|_| M::decode(blob).ok())
}
