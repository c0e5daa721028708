//! Whether all that is heard is the gear that follows the clock, spilling into the microphone.
//!
//! Such gear always sounds a little late, so a clock that waited for it would go ever slower. It gives itself away:
//! it is far quieter than the band was, and its beats keep the same distance from the clock, whatever the clock does.

use super::Tracker;
use crate::follow::pulse::Pulse;
use crate::follow::recent::{LATELY, Recent};
use crate::follow::song::Song;
use crate::follow::{whole_octaves, wrapped};
use crate::listen::average;

/// Frames over which the band's level is averaged.
const LEVEL_FRAMES: f32 = 500.0;
/// The share of that level under which a sound may be spill, and under which spill is a break: -10 and -20 dB.
const QUIET: f32 = 0.3;
const FAINT: f32 = 0.1;
/// Frames that hold all of the latest beat's attack.
const ATTACK: i64 = 8;
/// The beats that it takes, and the standard errors by which their lag must differ from none.
/// Fewer catch loosely timed loops sooner, and hold the clock against more bands that only play softly.
const LEAST_BEATS: f64 = 3.0;
const PROOF: f64 = 7.0;
/// Seconds of scatter that any gear has, and of lag that does not drag the clock.
const JITTER: f64 = 0.001;
const HARMLESS: f64 = 0.002;
/// The most seconds that one beat counts for in the scatter.
const WILD: f64 = 0.015;
/// A beat strays if it is off by so many standard deviations, and so many seconds more.
const SCATTERS: f64 = 1.5;
const LEEWAY: f64 = 0.006;
/// Two strays in a row undo the proof. It takes one more for every so many beats, up to a limit.
const STRAY_BEATS: f64 = 12.0;
const MOST_STRAYS: f64 = 4.0;
/// The beats after which the lag is known. Then the clock is moved so many seconds towards them.
/// Spill moves with it. A sequencer of the band's own does not, and has strayed within as many beats again.
const LEARNT: f64 = 8.0;
const PROBE: f64 = 0.015;
/// Seconds after Stop for which the network goes on hearing the gear's pulse. That must not start a song.
const AFTERGLOW: f64 = 5.0;

/// Quiet beats in a row that were all late on the clock, or all early.
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    /// The band's period before them.
    period: f64,
    beats: f64,
    /// The mean of the seconds by which they were late, and its variance.
    lag: f64,
    variance: f64,
    /// Whether they are taken for spill.
    proved: bool,
    /// Whether the clock has been moved under them.
    probed: bool,
    /// The latest beats that have all strayed.
    strays: f64,
}

impl Run {
    fn new(period: f64, lag: f64) -> Self {
        Self {
            period,
            lag,
            beats: 1.0,
            ..Self::default()
        }
    }

    /// Takes in a beat that lies `off` the mean, as if it were at most `most` off.
    fn add(&mut self, off: f64, most: f64) {
        let off = off.clamp(-most, most);
        self.beats += 1.0;
        self.lag += off / self.beats;
        self.variance += (off * off * (1.0 - self.beats.recip()) - self.variance) / self.beats;
    }

    /// Takes in a beat that is so many seconds late on one of the clock's sixteenths. Returns whether it belongs.
    fn takes(&mut self, lag: f64, sixteenth: f64) -> bool {
        let off = wrapped(lag - self.lag, sixteenth);
        if self.proved {
            return self.outlasts(off);
        }
        let same_side = lag * self.lag > 0.0;
        self.add(off, WILD);
        same_side && lag * self.lag > 0.0
    }

    /// Whether the proof still stands after a beat that lies `off` the mean.
    fn outlasts(&mut self, off: f64) -> bool {
        let far = SCATTERS * self.variance.sqrt() + LEEWAY;
        // On either side: beats at another tempo fall all round the sixteenths.
        self.strays = if off.abs() < far {
            0.0
        } else {
            self.strays + 1.0
        };
        if self.beats < LEARNT {
            self.add(off, far);
        } else {
            self.beats += 1.0;
        }
        // The longer it has lasted, the less likely it is to be a band.
        self.strays < (2.0 + (self.beats / STRAY_BEATS).floor()).min(MOST_STRAYS)
    }

    fn is_steady(&self) -> bool {
        let error = (self.variance.sqrt() + JITTER) / self.beats.sqrt();
        self.beats >= LEAST_BEATS && self.lag.abs() > (PROOF * error).max(HARMLESS)
    }

    /// The pulse to coast on, at the moment of the proof and at that of the probe.
    fn mend(&mut self, held: Pulse) -> Option<Pulse> {
        if !self.proved && self.is_steady() {
            self.proved = true;
            let period = self.period * whole_octaves(held.period / self.period);
            Some(Pulse { period, ..held })
        } else if self.proved && !self.probed && self.beats >= LEARNT {
            self.probed = true;
            let next = held.next + PROBE.copysign(self.lag);
            Some(Pulse { next, ..held })
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spill {
    /// The logarithm of the band's usual peak.
    level: f32,
    run: Option<Run>,
    /// The last second at which the clock ran.
    ran: f64,
}

impl Spill {
    /// Whether nothing else is heard.
    pub(super) fn is_alone(&self) -> bool {
        self.run.is_some_and(|run| run.proved)
    }

    /// Whether it is no music. It must have passed the probe, and for some seconds have been too faint to hide a band
    /// that plays along. Or else the clock has just been stopped on it.
    pub(super) fn is_a_break(&self, recent: &Recent) -> bool {
        let tried = |run: Run| run.probed && run.beats >= 2.0 * LEARNT;
        self.run.is_some_and(tried) && recent.loudest() < FAINT * self.level.exp()
            || self.is_alone() && recent.now() > self.ran
    }

    fn forget(&mut self) {
        self.run = None;
    }

    /// The gear goes along with a tapped tempo, so a proof stands. Without one, the tempo before is not to be gone back to.
    pub(super) fn hear_tap(&mut self) {
        self.run = (self.run.filter(|run| run.proved)).map(|run| Run { strays: 0.0, ..run });
    }

    /// Moves on by a frame, given where a band on the clock would have its sixteenths, and the song that it follows.
    /// Returns a pulse for the song to go on from.
    fn hear(&mut self, recent: &Recent, running: Option<(Pulse, &Song)>) -> Option<Pulse> {
        let (peak, quiet) = (recent.peak(0..LATELY), QUIET * self.level.exp());
        let level = (peak + f32::MIN_POSITIVE).ln();
        let Some((clock, song)) = running else {
            if !self.is_alone() || peak > quiet || recent.now() - self.ran > AFTERGLOW {
                (self.level, self.run) = (level, None);
            }
            return None;
        };
        self.ran = recent.now();
        if peak > quiet {
            average(&mut self.level, level, LEVEL_FRAMES);
        }
        if recent.peak(0..ATTACK) > quiet {
            self.forget();
        } else if let Some(seconds) = recent.latest_beat() {
            let lag = wrapped(seconds - clock.next, clock.period);
            let belongs = (self.run.as_mut()).is_some_and(|run| run.takes(lag, clock.period));
            match self.run {
                _ if belongs => {}
                // Whatever keeps its own time is the band, which now plays this softly.
                Some(run) if run.proved => (self.level, self.run) = (level, None),
                _ => self.run = Some(Run::new(song.stride(), lag)),
            }
        }
        self.run
            .as_mut()
            .filter(|_| peak < quiet)?
            .mend(song.pulse())
    }
}

impl Tracker {
    /// Takes back what spill has done to the tempo.
    pub(super) fn notice_spill(&mut self, clock: Option<Pulse>) {
        let ahead = self.ahead();
        let clock = clock.map(|sent| Pulse {
            next: sent.next + ahead,
            ..sent
        });
        let song = self.followed.as_mut().map(|followed| &mut followed.song);
        let mended = self.spill.hear(&self.recent, clock.zip(song.as_deref()));
        match (mended, song) {
            _ if self.settings.hold => self.spill.forget(),
            (Some(pulse), Some(song)) => song.go_on_from(pulse),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIXTEENTH: f64 = 0.125;
    /// A pulse that has been dragged from 120 BPM, and is now counted in eighths.
    const DRAGGED: Pulse = Pulse {
        period: 0.255,
        next: 10.0,
    };

    /// A run of beats with these lags in milliseconds, and what it did to the pulse.
    fn run_of(lags: &[f64]) -> (Run, Vec<Pulse>) {
        let mut run = Run::new(0.5, lags[0] / 1000.0);
        let mends = lags[1..].iter().filter_map(|lag| {
            assert!(run.takes(lag / 1000.0, SIXTEENTH), "{lag} ms");
            run.mend(DRAGGED)
        });
        let mends = mends.collect();
        (run, mends)
    }

    #[test]
    fn a_steady_lag_takes_the_tempo_back_and_is_probed_once() {
        let (_, mends) = run_of(&[10.0; 30]);
        assert_eq!(mends.len(), 2);
        assert_eq!((mends[0].period, mends[0].next), (0.25, DRAGGED.next));
        assert_eq!(mends[1].next, DRAGGED.next + PROBE);
    }

    #[test]
    fn a_players_scatter_proves_nothing_and_nor_does_a_lag_too_small_to_drag() {
        assert!(!run_of(&[4.0, 18.0, 7.0, 22.0, 2.0, 12.0]).0.proved);
        assert!(!run_of(&[1.5; 100]).0.proved);
    }

    #[test]
    fn strays_on_both_sides_undo_the_proof_but_one_does_not() {
        let (mut run, _) = run_of(&[10.0, 10.0, 10.0, 10.0, 50.0, 10.0, -40.0]);
        assert!(!run.takes(0.05, SIXTEENTH));
    }
}
