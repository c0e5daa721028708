//! Beat phase, bar phase and tempo as 14-bit MIDI controllers.

use super::{Grid, Midi, Span, TICK};

const CHANNEL: u8 = 0;
/// General Purpose Controllers 1 to 3. The low seven bits of each go 32 numbers higher.
const BEAT_PHASE: u8 = 16;
const BAR_PHASE: u8 = 17;
const TEMPO: u8 = 18;
const FULL_SCALE: f64 = 16_384.0;
/// Steps of the tempo controller to one BPM: more is finer, fewer reaches past 409 BPM.
const STEPS_PER_BPM: f64 = 40.0;

/// Sends the phases on every tick, and the tempo when it changes and on every downbeat.
#[derive(Debug, Default)]
pub(super) struct Controllers {
    ticks: Grid,
    /// The bar and the tempo that were last sent.
    sent: Option<(i64, u16)>,
}

impl Controllers {
    pub fn play(&mut self, span: &Span, send: &mut impl FnMut(i64, Midi)) {
        let span = span.beating();
        let ticks = self.ticks.every(&span, TICK);
        let Some(line) = span.line else {
            self.sent = None;
            return;
        };
        for tick in ticks {
            let mut control = |number: u8, value: u16| {
                for (number, value) in [(number, value >> 7), (number + 32, value & 0x7F)] {
                    send(
                        tick.sample,
                        Midi::Control {
                            channel: CHANNEL,
                            number,
                            value: value as u8,
                        },
                    );
                }
            };
            let [beat, bar] = line.phases(tick.position);
            control(BEAT_PHASE, fourteen_bits(beat * FULL_SCALE));
            control(BAR_PHASE, fourteen_bits(bar * FULL_SCALE));
            let tempo = fourteen_bits(line.bpm.get() * STEPS_PER_BPM);
            if self.sent.replace((line.bar, tempo)) != Some((line.bar, tempo)) {
                control(TEMPO, tempo);
            }
        }
    }
}

fn fourteen_bits(value: f64) -> u16 {
    value.round().min(FULL_SCALE - 1.0) as u16
}
