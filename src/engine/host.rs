//! The source that is the host's own tempo and transport.

use super::{HostTempo, Transport};
use crate::sync::{Course, Gait, Line, Stretch};
use crate::time::{Frames, Quarters, SampleRate};

/// A position further than this from where it was expected is a seek. Nearer, it is a tempo ramp
/// inside the last block, and the ticks make up the difference.
const SEEK: Quarters = Quarters(0.125);
/// A position within this many samples of the line is on it, so rounding does not shake the ticks.
const ON_THE_LINE: f64 = 0.5;
/// A position further from zero than this is a host's mistake.
const FURTHEST: Quarters = Quarters(1e8);

#[derive(Debug, Default)]
pub(super) struct HostClock {
    line: Option<Line>,
    lap: u32,
}

impl HostClock {
    pub fn reset(&mut self) {
        self.line = None;
    }

    /// Takes what the host says of the sample `now`.
    pub fn follow(&mut self, transport: &Transport, now: f64, rate: SampleRate) {
        let sane =
            |tempo: &HostTempo| tempo.position.abs() < FURTHEST && tempo.bar_start.abs() < FURTHEST;
        let Some(host) = transport.tempo.filter(sane) else {
            return self.reset();
        };
        let before = self.line.map(|line| line.in_bar_at(now));
        let seek = if transport.is_in_short_loop() {
            host.bpm.quarters(rate.seconds(Frames(1.0)))
        } else {
            SEEK
        };
        let carried = before.filter(|line| match line.gait {
            Gait::Running => {
                transport.playing && (line.position(now) - host.position).abs() <= seek
            }
            _ => !transport.playing,
        });
        if carried.is_none() {
            self.lap = self.lap.wrapping_add(1);
        }
        if !transport.playing {
            self.line = Some(Line::idling(
                carried,
                now,
                host.bpm,
                host.signature,
                rate,
                self.lap,
            ));
            return;
        }

        let mut line = carried.unwrap_or(Line {
            quarters: host.position,
            lap: self.lap,
            on_timeline: true,
            ..Line::starting(now, host.bpm, host.signature, rate)
        });
        if line.bpm != host.bpm || (line.frame_of(host.position) - now).abs() > ON_THE_LINE {
            (line.frame, line.quarters, line.bpm) = (now, host.position, host.bpm);
        }
        // Bars are counted on from here and not asked for again, because in a block that is cut
        // for automation the plugin wrapper assumes that the signature never changed.
        if carried.is_none() || line.signature != host.signature {
            line.bar = match carried {
                Some(old) => old.bar + i64::from(host.bar_start > old.bar_start + SEEK),
                None => (host.bar_start / host.signature.bar()).round() as i64 + 1,
            };
            (line.signature, line.bar_start) = (host.signature, host.bar_start);
        }
        self.line = Some(line);
    }

    /// Goes back by a loop's length in samples.
    pub fn wrap(&mut self, length: i64) {
        self.lap = self.lap.wrapping_add(1);
        if let Some(line) = &mut self.line {
            line.frame += length as f64;
            line.lap = self.lap;
        }
    }
}

impl Course for HostClock {
    fn at(&self, frame: f64) -> Stretch {
        Stretch::bar_by_bar(self.line, frame)
    }
}
