//! Whether all that is heard is the gear that follows the clock, spilling into the microphone.
//!
//! Such gear always sounds a little late, so a clock that waited for it would go ever slower. It gives itself away:
//! it is far quieter than the band was, and its beats keep the same distance from the clock, whatever the clock does.

use super::Tracker;
use crate::follow::pulse::Pulse;
use crate::follow::recent::{KEPT, LATELY, Recent};
use crate::follow::wrapped;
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
/// Seconds, beyond the usual scatter, by which a beat strays, and the most strays in a row that spill is allowed.
const LEEWAY: f64 = 0.006;
const MOST_STRAYS: f64 = 4.0;
/// The beats after which the lag is known. A mean that went on learning would hide a slow drift.
const LEARNT: f64 = 12.0;
/// The share by which the held period gives way to the lag. Spill keeps its distance all the same. A sequencer
/// of the band's own does not, and so is told from spill in ten seconds or so.
const CREEP: f64 = 0.001;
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
    /// The latest beats that have strayed to one side: negative if early.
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
        let far = self.variance.sqrt() + LEEWAY;
        self.strays = match () {
            () if off.abs() < far => 0.0,
            () if off * self.strays < 0.0 => off.signum(),
            () => self.strays + off.signum(),
        };
        if self.beats < LEARNT {
            self.add(off, far);
        } else {
            self.beats += 1.0;
        }
        // The longer it has lasted, the less likely it is to be a band.
        self.strays.abs() < (2.0 + (self.beats / LEARNT).floor()).min(MOST_STRAYS)
    }

    /// Whether the creep has shown the beats to keep their own time: they are the band's, and it plays softly.
    fn has_drifted(self) -> bool {
        self.proved && self.beats > LEARNT && self.strays * self.lag < 0.0
    }

    fn is_steady(&self) -> bool {
        let error = (self.variance.sqrt() + JITTER) / self.beats.sqrt();
        self.beats >= LEAST_BEATS && self.lag.abs() > (PROOF * error).max(HARMLESS)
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

    /// Whether it has for some seconds been too faint to hide a band that plays along.
    pub(super) fn is_faint(&self, recent: &Recent) -> bool {
        self.is_alone() && recent.peak(0..KEPT as i64) < FAINT * self.level.exp()
    }

    pub(super) fn forget(&mut self) {
        self.run = None;
    }

    /// The gear goes along with a tapped tempo, so a proof stands. Without one, the tempo before is not to be gone back to.
    pub(super) fn hear_tap(&mut self) {
        self.run = (self.run.filter(|run| run.proved)).map(|run| Run { strays: 0.0, ..run });
    }

    /// Moves on by a frame, given where a band on the clock would have its sixteenths, and the period that it has kept to.
    /// Returns a period to hold, if it has just turned out to be spill.
    fn hear(&mut self, recent: &Recent, clock: Option<Pulse>, period: f64) -> Option<f64> {
        let (peak, quiet) = (recent.peak(0..LATELY), QUIET * self.level.exp());
        let level = (peak + f32::MIN_POSITIVE).ln();
        let Some(clock) = clock else {
            if !self.is_faint(recent) || recent.now() - self.ran > AFTERGLOW {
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
            if !(self.run.as_mut()).is_some_and(|run| run.takes(lag, clock.period)) {
                if self.run.is_some_and(Run::has_drifted) {
                    self.level = level;
                }
                // Beats that proved nothing may have dragged the tempo all the same.
                let unproved = self.run.filter(|run| !run.proved);
                self.run = Some(Run::new(unproved.map_or(period, |run| run.period), lag));
            }
        }
        let run =
            (self.run.as_mut()).filter(|run| !run.proved && peak < quiet && run.is_steady())?;
        run.proved = true;
        Some(run.period * (1.0 + CREEP.copysign(run.lag)))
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
        let stride = song.as_ref().map_or(0.0, |song| song.stride());
        let held = self.spill.hear(&self.recent, clock, stride);
        match (held, song) {
            _ if self.settings.hold => self.spill.forget(),
            (Some(period), Some(song)) => song.go_back_to(period),
            _ => {}
        }
    }
}
