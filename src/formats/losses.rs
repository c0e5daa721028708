//! What each format cannot hold, and the warning that names it.

use super::{Format, Job};
use crate::map::{Pin, Shape, Source, TempoMap};

/// What a format holds besides the beats and the downbeats.
#[derive(Default)]
struct Holds {
    /// Markers, all of them pinned this way.
    markers: Option<Pin>,
    note_values: bool,
    templates: bool,
    /// The tempo between one beat and the next, if only as fine steps.
    tempo_inside_beats: bool,
    /// A count that skips or repeats a beat of the bar.
    any_count: bool,
    sources: bool,
}

fn holds(format: Format, times_only: bool) -> Option<Holds> {
    let nothing = Holds::default();
    Some(match format {
        Format::Beats | Format::Csv | Format::Labels if times_only => Holds {
            any_count: true,
            ..nothing
        },
        Format::Beats => Holds {
            any_count: true,
            ..nothing
        },
        Format::Labels => Holds {
            markers: Some(Pin::Time),
            any_count: true,
            ..nothing
        },
        Format::Csv | Format::Rekordbox => Holds {
            markers: Some(Pin::Time),
            note_values: true,
            any_count: true,
            ..nothing
        },
        Format::Midi | Format::Dawproject => Holds {
            markers: Some(Pin::Beat),
            note_values: true,
            tempo_inside_beats: true,
            ..nothing
        },
        Format::Mixxx => Holds {
            note_values: true,
            ..nothing
        },
        Format::MixxxBars => Holds {
            note_values: true,
            templates: true,
            sources: true,
            ..nothing
        },
        // One loses nothing, one is never written, and nobody expects a map back from the others.
        Format::Json | Format::MixxxLibrary | Format::Click | Format::Svg => return None,
    })
}

pub(super) fn report(map: &TempoMap, format: Format, job: &mut Job) {
    let Some(holds) = holds(format, job.options.times_only) else {
        return;
    };
    let (regions, markers) = (map.regions(), map.markers());
    let mut lost = Vec::new();
    match holds.markers {
        None if markers.len() == 1 => lost.push("1 marker".to_owned()),
        None if !markers.is_empty() => lost.push(format!("{} markers", markers.len())),
        Some(pin) if markers.iter().any(|marker| marker.pin != pin) => {
            lost.push("whether markers are pinned to beats or to time".to_owned());
        }
        _ => {}
    }
    if let Some(region) = regions
        .iter()
        .find(|region| !holds.note_values && region.signature.denominator() != 4)
    {
        lost.push(format!(
            "the lower number of signatures such as {}",
            region.signature
        ));
    }
    if !holds.templates && regions.iter().any(|region| !region.accents.is_empty()) {
        lost.push("bar templates".to_owned());
    }
    let inside_a_beat = regions.iter().any(|region| {
        let beats = region.offset / region.signature.beat();
        (region.shape() != Shape::Hold && region.end_bpm() != region.bpm)
            || (beats - beats.round()).abs() > 1e-6
    });
    if !holds.tempo_inside_beats && inside_a_beat {
        lost.push("tempo curves and changes between beats".to_owned());
    }
    let skipped = map
        .beats()
        .zip(map.beats().skip(1))
        .find(|(beat, next)| next.position != 1 && next.position != beat.position + 1);
    if let Some((_, beat)) = skipped.filter(|_| !holds.any_count) {
        lost.push(format!(
            "beat numbers that skip or repeat inside a bar, first at {:.3} s",
            beat.time.0
        ));
    }
    if !holds.sources && regions.iter().any(|region| region.source == Source::User) {
        lost.push("which regions were set by hand".to_owned());
    }
    if !lost.is_empty() {
        job.warn(format!(
            "left out, because the format cannot hold it: {}",
            lost.join("; ")
        ));
    }
}
