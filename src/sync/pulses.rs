//! Analogue clock: pulses and a run gate.

use super::{Grid, PulseRate, Span};
use crate::time::Seconds;

/// How long a pulse is high, unless that is over half its period. Longer suits slow inputs;
/// shorter droops less through an output that blocks direct current.
const WIDTH: Seconds = Seconds(0.005);
/// A jump that moves the next downbeat by no more than this many samples, as a loop of whole bars
/// does, leaves the gate open.
const SAME_BAR_LINE: u64 = 2;

#[derive(Debug, Default)]
pub(super) struct Pulses {
    grid: Grid,
    rate: PulseRate,
    /// The first sample after the present pulse.
    high_until: i64,
    beats: Grid,
    gate: Gate,
}

/// An analogue sequencer has no song position and starts its pattern when the gate opens, so the
/// gate opens only on a downbeat.
#[derive(Clone, Copy, Debug)]
enum Gate {
    Shut { until: i64 },
    Open { next_downbeat: i64 },
}

impl Default for Gate {
    fn default() -> Self {
        Self::Shut { until: i64::MIN }
    }
}

impl Pulses {
    /// Writes the pulses and the gate, which hold the samples of `span` or none.
    pub fn play(
        &mut self,
        span: &Span,
        rate: PulseRate,
        relocate: bool,
        [pulses, gate]: [&mut [f32]; 2],
    ) {
        let span = span.running();
        pulses.fill(0.0);
        gate.fill(0.0);
        let Some(line) = span.line else {
            *self = Self::default();
            return;
        };
        let raise = |channel: &mut [f32], from: i64, until: i64| {
            let index = |sample: i64| (sample.clamp(span.start, span.end()) - span.start) as usize;
            channel
                .get_mut(index(from)..index(until))
                .unwrap_or_default()
                .fill(1.0);
        };

        if std::mem::replace(&mut self.rate, rate) != rate {
            self.grid = Grid::default();
        }
        let longest = line.rate.frames(WIDTH).0;
        let width = longest
            .min(rate.step().0 * line.frames_per_quarter() / 2.0)
            .max(1.0) as i64;
        raise(pulses, span.start, self.high_until);
        for pulse in self.grid.every(&span, rate.step()) {
            self.high_until = pulse.sample + width;
            raise(pulses, pulse.sample, self.high_until);
        }

        let bar_lines = [line.bar_start, line.bar_end].map(|at| line.sample_of(at));
        if let Gate::Open { next_downbeat } = self.gate
            && span.jumped
            && (relocate || line.on_timeline)
            && bar_lines
                .iter()
                .all(|at| at.abs_diff(next_downbeat) > SAME_BAR_LINE)
        {
            self.gate = Gate::Shut {
                until: span.start + longest as i64,
            };
        }
        let mut open_from = matches!(self.gate, Gate::Open { .. }).then_some(span.start);
        for beat in self.beats.beats(&span) {
            if beat.index == 0 && matches!(self.gate, Gate::Shut { until } if beat.sample >= until)
            {
                open_from = Some(beat.sample);
            }
        }
        if let Some(from) = open_from {
            self.gate = Gate::Open {
                next_downbeat: bar_lines[1],
            };
            raise(gate, from, span.end());
        }
    }
}
