//! The clock that is sent. It never drops or adds a tick: it meets the band by choosing its tempo.

use super::pulse::Pulse;
use super::{Response, wrapped};
use crate::time::{Bpm, Frames, Quarters, SLACK, SampleRate, Seconds, Signature};

/// Positions are whole slots: half a MIDI tick, so that any bar is a whole number of them.
const QUARTER: i64 = 48;
const TICK: i64 = 2;
/// Seconds by which `Adaptive` lets the next beat miss before it changes tempo inside a bar.
/// Less stays a little closer to the band, and leaves far fewer bars at one tempo.
const TOLERANCE: f64 = 0.028;
/// The same in a bar that has changed tempo already, and so has little to lose. Less only makes the tempo restless.
const BENT_TOLERANCE: f64 = 0.012;
/// The ratio to the band's tempo within which the clock catches up, once started and before.
const HURRY: f64 = 1.25;
const HURRY_BEFORE_START: f64 = 1.06;
/// Slots of error beyond which a clock that has not started jumps instead.
const JUMP_BEFORE_START: f64 = 4.0;

/// Where the band is believed to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    /// A new number stops the clock.
    pub(super) song: u64,
    /// At `time`, the band is `position` past a downbeat.
    pub(super) time: Seconds,
    pub(super) position: Quarters,
    pub(super) bpm: Bpm,
    pub(super) signature: Signature,
    pub(super) by_ear: bool,
    /// Whether the clock may start.
    pub(super) sure: bool,
}

/// A stretch of constant tempo within one bar.
///
/// Position `q` sounds on sample `ceil(frame + (q - quarters) * frames a quarter)`. A leg takes
/// effect on sample `ceil(frame)` and owns the tick that it begins on. Both allow for [`SLACK`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leg {
    pub(crate) frame: f64,
    pub(crate) quarters: Quarters,
    pub(crate) bpm: Bpm,
    pub(crate) signature: Signature,
    pub(crate) bar: i64,
    pub(crate) bar_start: Quarters,
    /// False before Start. The first running leg is a downbeat at position zero.
    pub(crate) running: bool,
    /// Whether the position does not follow from the leg before. While running, only on a bar line.
    pub(crate) jumped: bool,
}

fn slots(length: Quarters) -> i64 {
    (length.0 * QUARTER as f64).round() as i64
}

fn quarters(slots: i64) -> Quarters {
    Quarters(slots as f64 / QUARTER as f64)
}

pub(super) struct Clock {
    rate: SampleRate,
    leg: Option<Leg>,
    song: u64,
    /// The slot, and the fractional sample, at which the clock next looks at its aim.
    due_slot: i64,
    due_frame: f64,
    /// Whether the tempo was chosen to meet only the next beat.
    catching_up: bool,
    /// Whether the tempo has changed inside this bar.
    bent: bool,
}

/// The clock's place at a moment of decision.
struct Place {
    leg: Leg,
    /// Slots into the bar.
    slot: i64,
    /// Slots by which the band is ahead, whole beats of miscounting aside.
    behind: f64,
}

impl Clock {
    pub(super) fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            leg: None,
            song: 0,
            due_slot: 0,
            due_frame: 0.0,
            catching_up: false,
            bent: false,
        }
    }

    pub(super) fn leg(&self) -> Option<Leg> {
        self.leg
    }

    /// Its sixteenth notes at the present tempo, once it has started.
    pub(super) fn sixteenths(&self) -> Option<Pulse> {
        let leg = self.leg.filter(|leg| leg.running)?;
        Some(Pulse {
            period: leg.bpm.seconds(Quarters(0.25)).0,
            next: (self.rate.seconds(Frames(leg.frame)) - leg.bpm.seconds(leg.quarters)).0,
        })
    }

    pub(super) fn samples_until_due(&self, sample: u64) -> usize {
        self.leg.map_or(usize::MAX, |_| {
            ((self.due_frame - SLACK).ceil() as u64)
                .saturating_sub(sample)
                .max(1) as usize
        })
    }

    /// Makes any decision that is due on this sample. Returns whether a leg began.
    pub(super) fn advance(&mut self, sample: u64, aim: Option<&Aim>, response: Response) -> bool {
        let Some(aim) = aim else {
            self.leg = None;
            return false;
        };
        let old = self.leg.filter(|leg| !leg.running || aim.song == self.song);
        let mut place = match old {
            Some(_) if self.due_frame - SLACK > sample as f64 => return false,
            // After a count-in there is only a beat until Start, which is too short to catch up in.
            Some(_) if aim.sure && aim.song != self.song => self.join(self.due_frame, aim),
            Some(old) => self.carry_on(old, aim),
            None => self.join(sample as f64, aim),
        };
        self.song = aim.song;
        let begins = place.leg.jumped
            || place.slot == 0
            || old.is_none_or(|old| old.signature != place.leg.signature);
        let bpm = self.steer(&place, aim, response, begins);
        let bar = slots(place.leg.signature.bar());
        let every = if place.leg.running { QUARTER / 4 } else { TICK };
        self.due_slot = slots(place.leg.bar_start) + ((place.slot / every + 1) * every).min(bar);
        let fresh = begins || bpm != place.leg.bpm;
        (place.leg.bpm, place.leg.quarters) =
            (bpm, quarters(slots(place.leg.bar_start) + place.slot));
        let leg = *self.leg.insert(old.filter(|_| !fresh).unwrap_or(place.leg));
        self.due_frame = leg.frame
            + (quarters(self.due_slot) - leg.quarters).0 * leg.bpm.frames_per_quarter(self.rate).0;
        fresh
    }

    /// Slots from the band's downbeat to a sample.
    fn band_slot(&self, frame: f64, aim: &Aim) -> f64 {
        (aim.position
            + aim
                .bpm
                .quarters(self.rate.seconds(Frames(frame)) - aim.time))
        .0 * QUARTER as f64
    }

    /// Begins, not running, on the tick nearest to the band.
    fn join(&self, frame: f64, aim: &Aim) -> Place {
        let band = self.band_slot(frame, aim);
        let slot = (band / TICK as f64).round() as i64 * TICK;
        let (bpm, signature, zero) = (aim.bpm, aim.signature, Quarters::ZERO);
        Place {
            leg: Leg {
                frame,
                quarters: zero,
                bpm,
                signature,
                bar: 0,
                bar_start: zero,
                running: false,
                jumped: true,
            },
            slot: slot.rem_euclid(slots(signature.bar())),
            behind: band - slot as f64,
        }
    }

    /// Goes on from the old leg: over a bar line, to Start, or to another count of the bar.
    fn carry_on(&self, old: Leg, aim: &Aim) -> Place {
        let mut leg = Leg {
            frame: self.due_frame,
            jumped: false,
            signature: aim.signature,
            ..old
        };
        let (mut bar_start, bar) = (slots(old.bar_start), slots(aim.signature.bar()));
        let mut slot = self.due_slot - bar_start;
        // A new signature applies to the bar in progress, if that is not already too long for it.
        let on_bar_line =
            slot >= bar || slot == slots(old.signature.bar()) && old.signature == aim.signature;
        if on_bar_line {
            (bar_start, slot, leg.bar) = (self.due_slot, 0, old.bar + 1);
        }
        let error = wrapped(self.band_slot(leg.frame, aim) - slot as f64, bar as f64);
        let beat = slots(aim.signature.beat()).clamp(3 * TICK, QUARTER);
        let miscount = if error.abs() < 0.75 * beat as f64 {
            0
        } else {
            (error / beat as f64).round() as i64 * beat
        };
        let (behind, band_slot) = (error - miscount as f64, (slot + miscount).rem_euclid(bar));
        if !old.running {
            if behind.abs() > JUMP_BEFORE_START {
                return self.join(leg.frame, aim);
            }
            (leg.running, leg.jumped) = (aim.sure && band_slot == 0, miscount != 0);
            (bar_start, slot) = (
                if leg.running || leg.jumped {
                    0
                } else {
                    bar_start
                },
                band_slot,
            );
            if leg.running {
                (leg.bar, leg.jumped) = (0, true);
            }
        } else if (on_bar_line || band_slot == 0)
            && (miscount != 0 || aim.by_ear && bar_start % bar != 0)
        {
            // Receivers count bars from position zero, so go on to where they have the next bar line.
            leg.bar += i64::from(!on_bar_line);
            (bar_start, slot, leg.jumped) =
                ((self.due_slot + bar - 1) / bar * bar, band_slot, true);
        }
        leg.bar_start = quarters(bar_start);
        Place { leg, slot, behind }
    }

    /// The tempo from here on.
    fn steer(&mut self, place: &Place, aim: &Aim, response: Response, begins: bool) -> Bpm {
        let to_bar_line = slots(place.leg.signature.bar()) - place.slot;
        let to_beat = (QUARTER - place.slot % QUARTER).min(to_bar_line);
        let hurry = if place.leg.running {
            HURRY
        } else {
            HURRY_BEFORE_START
        };
        let meeting_in = |ahead: i64| {
            let pace = (1.0 - place.behind / ahead as f64).clamp(hurry.recip(), hurry);
            Bpm::clamped(aim.bpm.get() / pace)
        };
        let on_beat = place.slot % QUARTER == 0;
        match response {
            _ if !place.leg.running && (begins || place.slot % (QUARTER / 2) == 0) => {
                meeting_in(to_beat)
            }
            _ if !place.leg.running => place.leg.bpm,
            Response::Bar if begins => meeting_in(to_bar_line),
            Response::Bar => place.leg.bpm,
            Response::Beat => meeting_in(to_beat),
            Response::Adaptive => {
                let steady = if begins || on_beat && self.catching_up {
                    meeting_in(to_bar_line)
                } else {
                    place.leg.bpm
                };
                let band_needs = aim
                    .bpm
                    .seconds(Quarters((to_beat as f64 - place.behind) / QUARTER as f64));
                self.bent &= !begins;
                let tolerance = if self.bent { BENT_TOLERANCE } else { TOLERANCE };
                let misses = (steady.seconds(quarters(to_beat)) - band_needs).abs().0 > tolerance;
                self.bent |= misses;
                self.catching_up = misses || self.catching_up && !on_beat && !begins;
                if misses { meeting_in(to_beat) } else { steady }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A band at 120 BPM with a downbeat at this second.
    fn at_120(downbeat: f64) -> Aim {
        Aim {
            song: 0,
            time: Seconds(downbeat),
            position: Quarters::ZERO,
            bpm: Bpm::clamped(120.0),
            signature: Signature::FOUR_FOUR,
            by_ear: true,
            sure: true,
        }
    }

    /// Milliseconds by which the clock is late on each of beats 9 to 15 of a band at 120 BPM, whose aim
    /// moves later by so many seconds at each of `slips`' times.
    fn errors(slips: &[(f64, f64)]) -> Vec<f64> {
        let rate = SampleRate::clamped(8000.0);
        let (mut clock, mut errors) = (Clock::new(rate), Vec::new());
        for sample in 0..62_000 {
            let now = sample as f64 / rate.get();
            let late = slips
                .iter()
                .filter(|slip| slip.0 < now)
                .map(|slip| slip.1)
                .sum();
            let aim = at_120(late);
            let due = clock.due_slot;
            clock.advance(sample, Some(&aim), Response::Adaptive);
            if now > 4.25 && clock.due_slot != due && due % QUARTER == 0 {
                errors.push((1000.0 * wrapped(now - late, 0.5)).round());
            }
        }
        errors
    }

    #[test]
    fn start_is_on_a_count_ins_downbeat_though_the_clock_had_guessed_another() {
        for guessed in [-0.035, -0.02, 0.02, 0.035, 0.2] {
            let mut clock = Clock::new(SampleRate::clamped(8000.0));
            let start = (0..20_000).find(|&sample| {
                let mut aim = at_120(guessed);
                aim.sure = false;
                if sample > 12_500 {
                    (aim.song, aim.time, aim.sure) = (1, Seconds::ZERO, true);
                }
                clock.advance(sample, Some(&aim), Response::Adaptive);
                clock.leg().is_some_and(|leg| leg.running)
            });
            let on_time = start.is_some_and(|start| start.abs_diff(16_000) <= 1);
            assert!(on_time, "{start:?} after {guessed}");
        }
    }

    /// Or else the leg before it would give that tick too.
    #[test]
    fn a_leg_begins_on_the_sample_of_its_first_tick() {
        for (late, expected) in [(0.5 * SLACK, 16_000), (2.0 * SLACK, 16_001)] {
            let mut clock = Clock::new(SampleRate::clamped(8000.0));
            let start = (100..20_000).find(|&sample| {
                clock.advance(sample, Some(&at_120(late / 8000.0)), Response::Adaptive);
                clock.leg().is_some_and(|leg| leg.running)
            });
            assert_eq!(start, Some(expected));
        }
    }

    #[test]
    fn a_small_slip_waits_for_the_bar_line_unless_the_bar_has_bent_already() {
        assert_eq!(
            errors(&[(4.6, 0.02)]),
            [0.0, -20.0, -20.0, -20.0, -15.0, -10.0, -5.0]
        );
        assert_eq!(errors(&[(4.1, 0.04), (4.6, 0.02)]), [0.0; 7]);
        let in_the_next_bar = errors(&[(4.1, 0.04), (6.6, 0.02)]);
        assert_eq!(in_the_next_bar, [0.0, 0.0, 0.0, 0.0, 0.0, -20.0, -20.0]);
    }
}
