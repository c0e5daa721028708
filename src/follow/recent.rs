//! The last five seconds of frames, in which beats are timed. The older ones have the network's hindsight.

use super::FRAME;
use super::frames::{Frame, Timing, split, strongest_attack, time_beat};
use super::pulse::Pulse;
use crate::listen::{ACCENTS, HINDSIGHT, Hearing, Sound, Timbre, floats, furthest};

const KEPT: usize = 256;
/// Frames over which a drum's timbre is taken.
const STROKE: i64 = 4;
/// Frames over which the loudness of the moment is taken.
pub(super) const LATELY: i64 = 64;
/// How far from where it is expected a beat is looked for: a share of the period, and at most so many seconds.
/// Further catches larger changes of tempo, but is later and nearer the offbeat.
const REACH: f64 = 0.25;
const LONGEST_REACH: f64 = 0.16;
/// The share of the period within which a hit may be the beat: just over half a sixteenth. And the probability that it is.
pub(super) const SAME_NOTE: f64 = 0.14;
const BARE_ATTACK: f32 = 0.5;
/// A beat less probable than this is not worth timing.
const FAINTEST_BEAT: f32 = 0.08;
/// The same where none is expected.
const PLAIN_BEAT: f32 = 0.3;
/// Frames of quiet that come before a song, and the share of the song's peak that they stay under.
pub(super) const HUSH: i64 = 40;
pub(super) const HUSHED: f32 = 0.05;
/// The sum of a frame's accents above which a note has begun. Bowed and sung notes reach it; a held chord seldom does.
const STRUCK: f32 = 6.5;
/// Frames without one after which the band has stopped.
const RINGING: i64 = 100;
/// Frames within which a band that is playing has begun a note, and has reached this share of its peak.
const PLAYING: i64 = 40;
const UNFADED: f32 = 0.3;
/// Seconds within which a song's first sound lies on a step.
const ON_THE_STEP: f64 = 0.04;
/// The same for one so few seconds into the audio. That may be the audio cutting in anywhere, but a loop or a
/// host that plays from a bar line cuts in right on the step.
const RIGHT_ON_THE_STEP: f64 = 0.01;
const CUT_IN: f64 = 0.003;

/// Seconds within which a step must lie for a song to open on it, given the second of its first sound.
pub(super) fn reach_of_opening(seconds: f64) -> f64 {
    if seconds > CUT_IN {
        ON_THE_STEP
    } else {
        RIGHT_ON_THE_STEP
    }
}

fn reach(pulse: Pulse) -> f64 {
    (REACH * pulse.period).min(LONGEST_REACH)
}

pub(super) struct Recent {
    frames: [Frame; KEPT],
    /// Each frame's highest sample. They are written twice, so that any stretch of them is one slice.
    peaks: [f32; 2 * KEPT],
    accents: [[f32; ACCENTS]; KEPT],
    timbres: [Timbre; KEPT],
    newest: i64,
    /// The last frame in which a note began.
    struck: i64,
}

impl Recent {
    pub(super) fn new() -> Self {
        Self {
            frames: [Frame::default(); KEPT],
            peaks: [0.0; _],
            accents: [[0.0; _]; _],
            timbres: [[0.0; _]; _],
            newest: -1,
            struck: 0,
        }
    }

    pub(super) fn push(&mut self, heard: &Hearing) {
        self.newest += 1;
        let slot = self.newest as usize % KEPT;
        self.frames[slot] = Frame {
            beat: heard.beat(),
            downbeat: heard.now[2],
            onset: heard.onset,
            peak: heard.peak,
        };
        (self.peaks[slot], self.peaks[slot + KEPT]) = (heard.peak, heard.peak);
        self.accents[slot] = heard.accents;
        self.timbres[slot] = heard.timbre;
        if heard.accents.iter().sum::<f32>() > STRUCK {
            self.struck = self.newest;
        }
        let earlier = &mut self.frames[(self.newest as usize + KEPT - HINDSIGHT) % KEPT];
        (earlier.beat, earlier.downbeat) = (heard.past[1] + heard.past[2], heard.past[2]);
    }

    /// The second that the newest frame speaks of.
    pub(super) fn now(&self) -> f64 {
        self.newest as f64 * FRAME
    }

    fn keeps(&self, ago: i64) -> bool {
        (0..KEPT as i64).contains(&ago) && ago <= self.newest
    }

    /// Whether the frame at a time is still kept.
    pub(super) fn remembers(&self, seconds: f64) -> bool {
        self.keeps(self.newest - (seconds / FRAME).floor() as i64)
    }

    /// Silence, if it is not kept.
    pub(super) fn ago(&self, frames: i64) -> Frame {
        if self.keeps(frames) {
            self.frames[(self.newest - frames) as usize % KEPT]
        } else {
            Frame::default()
        }
    }

    /// The highest sample over a range of frames ago.
    pub(super) fn peak(&self, ago: std::ops::Range<i64>) -> f32 {
        let end = self.newest as usize % KEPT + KEPT + 1;
        let [later, earlier] =
            [ago.start, ago.end].map(|ago| end - ago.clamp(0, KEPT as i64) as usize);
        furthest(&self.peaks[earlier.min(later)..later], 0.0)
    }

    /// The highest sample that is kept.
    pub(super) fn loudest(&self) -> f32 {
        self.peak(0..KEPT as i64)
    }

    /// The peak under which a frame is hushed, beside the loudest that is kept.
    fn hush(&self) -> f32 {
        HUSHED * self.loudest()
    }

    /// Whether the sound has just sunk to a hush. The network goes on hearing a pulse in a room's noise for seconds.
    pub(super) fn has_died_away(&self) -> bool {
        self.peak(0..LATELY) < self.hush()
    }

    /// Whether the band is still playing.
    pub(super) fn is_played(&self) -> bool {
        self.newest - self.struck < PLAYING && self.peak(0..PLAYING) >= UNFADED * self.loudest()
    }

    /// Whether the sound only rings on. The network counts on through a held chord, and drifts.
    pub(super) fn only_rings(&self) -> bool {
        self.newest - self.struck > RINGING
    }

    /// The second of the attack with which the sound began, out of a hush or with the audio itself, if that is still kept.
    pub(super) fn opening(&self) -> Option<f64> {
        let (kept, hush) = (KEPT as i64, self.hush());
        let first = (0..kept).rfind(|&ago| self.ago(ago).peak > hush)?;
        self.attack_near(self.now() - first as f64 * FRAME, FRAME)
            .filter(|_| first + HUSH < kept)
    }

    /// The parts into which the notes have lately split a period.
    pub(super) fn split(&self, period: f64) -> Option<usize> {
        split(period, 1 - KEPT as i64..1, |index| self.ago(-index))
    }

    /// The mean accents between two times, from one frame at least.
    fn accents(&self, seconds: std::ops::Range<f64>) -> [f32; ACCENTS] {
        let [first, end] = [seconds.start, seconds.end].map(|at| (at / FRAME).round() as i64);
        let frames = (end - first).max(1);
        let mut means = [0.0; ACCENTS];
        for index in (first..first + frames).filter(|&index| self.keeps(self.newest - index)) {
            for (mean, accent) in means.iter_mut().zip(self.accents[index as usize % KEPT]) {
                *mean += accent / frames as f32;
            }
        }
        means
    }

    /// The power that an attack in the last frame but one has added to what was ringing. Windows overlap, so the
    /// frame just before it may hold some of the attack.
    pub(super) fn added(&self) -> Timbre {
        let ago = |frames: i64| &self.timbres[(self.newest - frames) as usize % KEPT];
        floats(|range| (0.5 * (ago(0)[range] + ago(1)[range]) - ago(3)[range]).max(0.0))
    }

    /// The power of what was struck at a time. Silence, if that is not kept.
    pub(super) fn timbre_at(&self, seconds: f64) -> Timbre {
        let first = (seconds / FRAME).round() as i64;
        let kept = (first..first + STROKE).filter(|&index| self.keeps(self.newest - index));
        kept.fold(Timbre::default(), |sums, index| {
            floats(|range| sums[range] + self.timbres[index as usize % KEPT][range])
        })
    }

    /// The step that began at `start`, in parts that are centred on its sixteenths.
    pub(super) fn sound_of(&self, start: f64, period: f64) -> Sound {
        let edge = |part: usize| start + (part as f64 - 1.5) * period / 4.0;
        std::array::from_fn(|part| self.accents(edge(part)..edge(part + 1)))
    }

    /// The frames within `reach` seconds of a time, with their numbers.
    pub(super) fn around(&self, seconds: f64, reach: f64) -> impl Iterator<Item = (i64, Frame)> {
        let indices =
            ((seconds - reach) / FRAME).round() as i64..=((seconds + reach) / FRAME).round() as i64;
        indices.map(|index| (index, self.ago(self.newest - index)))
    }

    /// The second of the strongest attack within `reach` seconds of a time.
    pub(super) fn attack_near(&self, seconds: f64, reach: f64) -> Option<f64> {
        let frames = self.around(seconds, reach + FRAME);
        strongest_attack(
            frames.map(|(index, frame)| (index as f64 * FRAME, frame)),
            seconds,
            reach,
        )
    }

    /// Seconds since all was heard that could be a pulse's next step. It is negative until then.
    pub(super) fn since(&self, pulse: Pulse) -> f64 {
        self.now() - pulse.next - reach(pulse)
    }

    /// The beat whose probability peaks in the frame with this number.
    fn beat_at(&self, top: i64) -> Timing {
        time_beat(top, |index| self.ago(self.newest - index))
    }

    /// The second of a plain beat on any pulse, if the network heard one two frames ago.
    pub(super) fn latest_beat(&self) -> Option<f64> {
        let (top, height) = (self.newest - 2, self.ago(2).beat);
        let peaks = || (0..8).all(|ago| ago == 2 || self.ago(ago).beat < height);
        (height > PLAIN_BEAT && peaks()).then(|| self.beat_at(top).seconds)
    }

    /// The likeliest beat near a pulse's next step.
    pub(super) fn beat_near(&self, pulse: Pulse) -> Option<Timing> {
        let (expected, reach) = (pulse.next, reach(pulse));
        let appeal = |&(index, frame): &(i64, Frame)| {
            f64::from(frame.beat) * (-((index as f64 * FRAME - expected) / reach).powi(2)).exp()
        };
        let (top, frame) = self
            .around(expected, reach)
            .max_by(|a, b| appeal(a).total_cmp(&appeal(b)))?;
        // The network counts on for a while after the band stops, so a beat must also be audible.
        let quietest = 0.02 * self.peak(0..LATELY);
        let audible = self
            .around(expected, reach)
            .any(|(_, frame)| frame.peak > quietest);
        (frame.beat > FAINTEST_BEAT && audible).then(|| self.beat_at(top))
    }

    /// The same, but no other note will do: a plain beat close by, or else any attack there.
    pub(super) fn hit_near(&self, pulse: Pulse) -> Option<Timing> {
        let reach = SAME_NOTE * pulse.period;
        let close =
            |beat: &Timing| (beat.seconds - pulse.next).abs() < reach && beat.height > PLAIN_BEAT;
        self.beat_near(pulse).filter(close).or_else(|| {
            Some(Timing {
                seconds: self.attack_near(pulse.next, reach)?,
                height: BARE_ATTACK,
                sharp: true,
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The opening, after so many frames of a room's noise and then of hits that are a hundred times louder.
    fn opening(quiet: usize, loud: usize) -> Option<f64> {
        let mut recent = Recent::new();
        for frame in 0..quiet + loud {
            let mut heard = Hearing {
                peak: 0.005,
                ..Hearing::default()
            };
            if frame >= quiet && (frame - quiet).is_multiple_of(25) {
                (heard.peak, heard.onset.strength) = (0.5, 1.0);
            }
            recent.push(&heard);
        }
        recent.opening()
    }

    #[test]
    fn a_song_opens_with_its_first_hit_unless_that_is_forgotten_or_there_was_none() {
        assert_eq!(opening(500, 100), Some(10.0));
        assert_eq!(opening(1, 100), Some(FRAME));
        assert_eq!(opening(500, 400), None);
        assert_eq!(opening(0, 100), Some(0.0));
        assert_eq!(opening(500, 0), None);
    }
}
