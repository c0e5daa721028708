//! The host's playhead.

use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::{BeatTime, SecondsTime};

/// A playhead that moves by itself while it plays. Set a field to seek or to change the tempo.
#[derive(Clone, Copy, Debug)]
pub struct Transport {
    pub playing: bool,
    pub seconds: f64,
    pub quarters: f64,
    pub bpm: f64,
    pub signature: (u16, u16),
    /// The loop's start and end in seconds. Blocks are not cut at its end.
    pub cycle: Option<(f64, f64)>,
}

impl Transport {
    /// Playing from `seconds`, in a project that is 120 BPM and 4/4 throughout.
    pub fn playing(seconds: f64) -> Self {
        Self {
            playing: true,
            seconds,
            quarters: 2.0 * seconds,
            bpm: 120.0,
            signature: (4, 4),
            cycle: None,
        }
    }

    /// The musical position of a time, at the present tempo.
    pub fn quarters_at(&self, seconds: f64) -> f64 {
        self.quarters + (seconds - self.seconds) * self.bpm / 60.0
    }

    /// Moves on by `seconds`, if it is playing.
    pub fn advance(&mut self, mut seconds: f64) {
        if !self.playing {
            return;
        }
        let goal = self.seconds + seconds;
        if let Some((start, end)) = self
            .cycle
            .filter(|&(start, end)| start < end && self.seconds < end && goal > end - 1e-9)
        {
            seconds = start + (goal - end + 1e-9) % (end - start) - 1e-9 - self.seconds;
        }
        self.seconds += seconds;
        self.quarters += seconds * self.bpm / 60.0;
    }

    pub(super) fn event(&self, time: u32) -> TransportEvent {
        let mut flags = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.cycle.is_some());
        let (start, end) = self.cycle.unwrap_or_default();
        let beats = |seconds| BeatTime::from_float(self.quarters_at(seconds));
        let bar = 4.0 * f64::from(self.signature.0) / f64::from(self.signature.1);
        let bars = (self.quarters / bar).floor();
        TransportEvent {
            header: EventHeader::new_core(time, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.quarters),
            song_pos_seconds: SecondsTime::from_float(self.seconds),
            tempo: self.bpm,
            tempo_inc: 0.0,
            loop_start_beats: beats(start),
            loop_end_beats: beats(end),
            loop_start_seconds: SecondsTime::from_float(start),
            loop_end_seconds: SecondsTime::from_float(end),
            bar_start: BeatTime::from_float(bars * bar),
            bar_number: bars as i32,
            time_signature_numerator: self.signature.0,
            time_signature_denominator: self.signature.1,
        }
    }
}
