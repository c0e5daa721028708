//! The take, fed with what the real listener hears of a generated band.

mod editing;
mod inferring;
mod playing;
mod recording;
mod saving;

use std::sync::LazyLock;

use rig::band::Band;

use super::recording::FRAME;
use super::*;
use crate::engine::{Heard, Stamp};
use crate::listen::{Evidence, Listener};
use crate::map::{PlacedBeat, Scope, Source};
use crate::time::{Bpm, SampleRate, Signature};

const RATE: f64 = 16_000.0;
/// The fitter's 25 ms, and a little for the listener.
const ON_TIME: f64 = 0.035;

/// The evidence of a performance, and where its beats truly are.
struct Song {
    evidence: Vec<Evidence>,
    beats: Vec<rig::band::Beat>,
}

static AT_120: LazyLock<Song> = LazyLock::new(|| Song::of(&Band::steady(120.0, 64)));
static AT_100: LazyLock<Song> = LazyLock::new(|| Song::of(&Band::steady(100.0, 24)));

impl Song {
    fn of(band: &Band) -> Self {
        let recording = band.clone().with_players().render(RATE);
        let mut evidence = Vec::new();
        Listener::new(SampleRate::clamped(RATE)).gather(
            &recording.samples,
            &recording.samples,
            &mut evidence,
        );
        Self {
            evidence,
            beats: recording.beats,
        }
    }

    /// The share of its beats that `map` has on time and in their place in the bar, `later` than
    /// they were played.
    fn found_in(&self, map: &TempoMap, later: f64) -> f64 {
        let found = |truth: &&rig::band::Beat| {
            let time = truth.seconds + later;
            map.nearest_beat(Seconds(time)).is_some_and(|beat| {
                (beat.time.0 - time).abs() < ON_TIME && beat.position == truth.position
            })
        };
        self.beats.iter().filter(found).count() as f64 / self.beats.len() as f64
    }
}

impl Take {
    /// Gives it frames as an engine would.
    fn hear(&self, evidence: &[Evidence], start: f64, placed: bool, run: u32) {
        let frame = |(index, &evidence)| Heard::Frame {
            at: Stamp {
                time: Seconds(start) + FRAME * index as f64,
                placed,
                run,
            },
            evidence,
        };
        self.shared
            .recorder()
            .receive(evidence.iter().enumerate().map(frame));
        self.flush();
    }

    /// The same on the host's timeline, after which the host stops.
    fn record(&self, song: &Song, start: f64) {
        self.hear(&song.evidence, start, true, 9);
        self.hear(&[Evidence::default()], 0.0, false, 2);
    }

    fn of(song: &Song) -> Self {
        let take = Self::new();
        take.record(song, 0.0);
        take
    }

    fn map(&self) -> Arc<TempoMap> {
        Arc::clone(&self.snapshot().map)
    }

    fn frames(&self) -> Vec<(i64, Evidence)> {
        let all = Seconds(f64::MIN)..Seconds(f64::MAX);
        self.snapshot()
            .evidence
            .frames(all)
            .map(|(time, frame)| ((time.0 * 1e6).round() as i64, frame))
            .collect()
    }

    fn notice(&self) -> String {
        self.snapshot().notice.clone().unwrap_or_default()
    }
}

fn set_bpm(from: f64, to: f64, bpm: f64) -> Edit {
    Edit::SetBpm {
        scope: Scope::Selection(Seconds(from), Seconds(to)),
        bpm: Bpm::clamped(bpm),
    }
}

fn of_source(map: &TempoMap, source: Source) -> Vec<crate::map::Region> {
    map.regions()
        .iter()
        .filter(|region| region.source == source)
        .copied()
        .collect()
}

/// What a detector that knows only 4/4 makes of these beats.
fn in_four_four(times: impl Iterator<Item = f64>) -> TempoMap {
    TempoMap::fit(
        &times
            .map(|time| PlacedBeat::new(Seconds(time), None))
            .collect::<Vec<_>>(),
        Source::Analyser,
    )
    .unwrap()
}
