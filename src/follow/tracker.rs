//! Decides what to follow: when a song begins, when to change its reading, and when it is over.

mod absence;
mod aim;
mod case;
mod clicks;
mod cross;
mod footing;
mod gestures;
mod insistence;
mod lull;
mod notation;
mod parting;
mod rivals;
mod spill;
mod stabs;
mod tenure;
#[cfg(test)]
mod tests;

use super::certainty::{LEAST_BELIEF, LEAST_CERTAINTY, Octave, agreement, certainty};
use super::count_in::CountIn;
use super::counting::fold;
use super::metronome::Metronome;
use super::pulse::{Pulse, PulseFilter, UPDATE_EVERY};
use super::recent::{LATELY, Recent};
use super::song::Song;
use super::steps::{Lead, Steps};
use super::taps::Taps;
use super::{Basis, FRAME, Settings, wrapped};
use crate::listen::{Counter, Hearing, PLACES_IN_THREE, Uneven, average};
use absence::{Absence, BREAK};
use case::Case;
use cross::Veto;
use footing::Footing;
use insistence::Insistence;
use lull::Lull;
use parting::Parting;
use spill::Spill;
use stabs::Stabs;
use tenure::Tenure;

/// Seconds between judgements of the pulse filter.
const JUDGEMENT: f64 = UPDATE_EVERY as f64 * FRAME;
/// A peak under -80 dBFS is no signal.
const SILENCE: f32 = 1e-4;
/// Frames over which the probability of a pulse, the confidence, and that in a rival are averaged.
const PRESENCE_FRAMES: f32 = 20.0;
const CONFIDENCE_FRAMES: f32 = 35.0;
const RIVAL_FRAMES: f32 = 15.0;
/// The average probability of a pulse above which music has begun, and below which it has stopped.
const MUSIC_BEGINS: f32 = 0.7;
const MUSIC_STOPS: f32 = 0.3;
/// The filter's belief, and the confidence, that it takes to begin a song. Lower is sooner, and more often wrong.
const FIRST_BELIEF: f32 = 0.5;
const FIRST_CONFIDENCE: f32 = 0.35;
/// The clock may start once the seconds of trust, the confidence and the certainties of bar, octave and phase multiply to this.
const START_PROOF: f64 = 0.3;
/// A rival must have this many times the belief of the pulse that is followed.
const RIVAL_ODDS: f32 = 4.0;
/// Seconds of trust after which the octave is kept for the rest of the song. A count-in is worth as much.
/// Longer puts more songs right, but flips more clocks that have started.
const SETTLED: f64 = 8.0;
/// Seconds over which the usual period is averaged.
const USUAL_SECONDS: f64 = 30.0;

/// A song, and how it stands.
struct Followed {
    song: Song,
    /// Seconds for which the filter has agreed with it. They begin under zero if that means nothing at first.
    trust: f64,
    absence: Absence,
    /// The absence as it stood at the first of the last run of taps.
    before_taps: Absence,
    /// The longest that it has been during a count-in that is under way.
    before_clicks: Absence,
    /// None once the band has been heard on the clock.
    parting: Option<Parting>,
    /// None while the band is plainly heard, and once the player has stepped in.
    lull: Option<Lull>,
    case: Case,
    /// The period that it has lately had, in any octave.
    usual: f64,
    /// Whether the player has chosen its octave or phase.
    vouched: bool,
    footing: Footing,
    /// None unless the steps go back unbroken to a count-in or to taps.
    insistence: Option<Insistence>,
    tenure: Tenure,
    stabs: Stabs,
    /// Seconds in a quarter note, in any octave, when the player first said how fast to count it.
    counted: Option<f64>,
    /// The second of its first sound, if that was heard. A slow song's tempo may be found only once
    /// that frame is no longer kept.
    opening: Option<f64>,
    /// Of the count with which it began, or that a tempo range has made of it. A count-in's lapses with its tempo.
    basis: Option<Basis>,
    /// The second at which the player last pressed One.
    named: Option<f64>,
    /// Whether the clock may start.
    sure: bool,
    /// Seconds by which the player has moved the clock.
    nudge: f64,
}

pub(super) struct Tracker {
    /// What the player has set, and what is in force. A new signature may wait for the bar line.
    asked: Settings,
    settings: Settings,
    filter: PulseFilter,
    octave: Octave,
    recent: Recent,
    count_in: CountIn,
    metronome: Metronome,
    taps: Taps,
    spill: Spill,
    followed: Option<Followed>,
    /// Songs begun so far.
    songs: u64,
    /// The filter's best pulse at the last judgement.
    best: Pulse,
    veto: Veto,
    unjudged: usize,
    running: bool,
    music: bool,
    /// Running averages of the probability of a pulse, of its being in three, of the phase that is
    /// followed and its offbeat, and of the filter's best phase and its offbeat.
    presence: f32,
    threes: f32,
    confidence: f32,
    offbeat: f32,
    rival: f32,
    rivals_offbeat: f32,
}

impl Tracker {
    pub(super) fn new() -> Self {
        Counter::load();
        Uneven::load();
        Self {
            asked: Settings::default(),
            settings: Settings::default(),
            filter: PulseFilter::new(),
            octave: Octave::default(),
            recent: Recent::new(),
            count_in: CountIn::default(),
            metronome: Metronome::default(),
            taps: Taps::default(),
            spill: Spill::default(),
            followed: None,
            songs: 0,
            best: Pulse {
                period: 1.0,
                next: 0.0,
            },
            veto: Veto::default(),
            unjudged: 0,
            running: false,
            music: false,
            presence: 0.0,
            threes: 0.0,
            confidence: 0.0,
            offbeat: 0.0,
            rival: 0.0,
            rivals_offbeat: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.forget();
        self.spill = Spill::default();
        (self.recent, self.best, self.unjudged) = (
            Recent::new(),
            Pulse {
                period: 1.0,
                next: 0.0,
            },
            0,
        );
    }

    fn forget(&mut self) {
        (self.settings, self.veto) = (self.asked, Veto::default());
        self.restrict(fold(self.settings.signature));
        self.filter.reset();
        (self.followed, self.octave) = Default::default();
        (self.count_in, self.metronome, self.taps) = Default::default();
        (
            self.running,
            self.music,
            self.presence,
            self.threes,
            self.confidence,
            self.offbeat,
            self.rival,
            self.rivals_offbeat,
        ) = Default::default();
    }

    pub(super) fn asked(&self) -> &Settings {
        &self.asked
    }

    pub(super) fn has_signal(&self) -> bool {
        self.recent.peak(0..LATELY) > SILENCE
    }

    pub(super) fn is_coasting(&self) -> bool {
        self.settings.hold || !self.music || self.spill.is_alone() || self.is_faint()
    }

    pub(super) fn confidence(&self) -> f32 {
        self.confidence
    }

    /// Moves on by a frame. `clock` has the sixteenths that are sent, after Start.
    pub(super) fn hear(&mut self, heard: &Hearing, clock: Option<Pulse>) {
        let running = clock.is_some();
        self.running = running;
        self.recent.push(heard);
        self.notice_spill(clock);
        self.filter.hear(heard);
        self.octave.hear(&heard.tempo, heard.pulse);
        let was_plain = self.is_plain();
        self.take_stock(heard);
        self.hear_stabs();
        self.review_the_insistence(heard);
        let (holding, confidence) = (self.is_holding(), self.confidence_in_the_grid());
        if let Some(followed) = &mut self.followed {
            if self.music && !holding {
                let song = &mut followed.song;
                let odds = song.recognise(heard, self.recent.now(), confidence);
                self.filter.sharpen(song.pulse(), &odds);
            }
            let lead = match () {
                () if holding => Lead::Hold,
                () if self.music && followed.insists() => Lead::Hits,
                () if self.music || !running => Lead::Music,
                () => followed.absence.lead(&self.recent),
            };
            let agreed = followed.case.doubt() == 0.0;
            followed
                .song
                .follow(&self.recent, heard, lead, agreed, running);
        }
        self.notice_a_lull(heard, was_plain);
        self.take_up_the_settings();
        self.hear_clicks();
    }

    /// Follows each `hear`, and every few frames judges the pulse filter. The clock may have started in between.
    pub(super) fn reflect(&mut self, running: bool) {
        self.running = running;
        self.unjudged = (self.unjudged + 1) % UPDATE_EVERY;
        if self.unjudged != 0 {
            return;
        }
        self.filter.update();
        let belief;
        (self.best, belief) = self.filter.best(self.recent.now());
        self.notice_a_parting();
        self.review_the_veto();
        if !self.is_holding() {
            self.judge(belief);
        }
        if self.music && belief > FIRST_BELIEF {
            self.refold();
        }
    }

    /// Whether the tempo is kept in spite of what is heard.
    fn is_holding(&self) -> bool {
        self.settings.hold && self.running
            || (self.spill.is_alone() || self.is_faint()) && self.music
    }

    fn take_stock(&mut self, heard: &Hearing) {
        let sounding = self.has_signal()
            && !self.recent.has_died_away()
            && !self.recent.only_rings()
            && !self.spill.is_a_break(&self.recent);
        let pulse = match () {
            () if self.is_on_a_metronome() => 1.0,
            () if sounding => heard.pulse,
            () => 0.0,
        };
        let followed = self
            .followed
            .as_ref()
            .map_or(self.best, |followed| followed.song.pulse());
        let (now, steps) = (self.recent.now(), self.filter.fold());
        let [(on, off), (on_best, off_best)] =
            [followed, self.best].map(|pulse| agreement(&heard.phase, pulse.phase_at(now), steps));
        let threes = heard.place[PLACES_IN_THREE].iter().sum();
        average(&mut self.presence, pulse, PRESENCE_FRAMES);
        average(&mut self.threes, threes, CONFIDENCE_FRAMES);
        average(&mut self.rival, on_best * pulse, RIVAL_FRAMES);
        average(&mut self.rivals_offbeat, off_best * pulse, RIVAL_FRAMES);
        for (mean, belief) in [(&mut self.confidence, on), (&mut self.offbeat, off)] {
            average(mean, belief * pulse + LEAST_BELIEF, CONFIDENCE_FRAMES);
            *mean = mean.min(1.0);
        }
        self.music = self.presence
            > if self.music {
                MUSIC_STOPS
            } else {
                MUSIC_BEGINS
            };
    }

    fn begin(&mut self, grid: Steps, step: f64) -> &mut Followed {
        let song = Song::new(grid, step, &self.settings);
        (self.songs, self.running) = (self.songs + 1, false);
        self.followed.insert(Followed {
            usual: song.pulse().period,
            song,
            trust: 0.0,
            absence: Absence::default(),
            before_taps: Absence::default(),
            before_clicks: Absence::default(),
            parting: None,
            lull: None,
            case: Case::default(),
            vouched: false,
            footing: Footing::Free,
            insistence: None,
            tenure: Tenure::NEW,
            stabs: Stabs::default(),
            counted: None,
            opening: None,
            basis: None,
            named: None,
            sure: false,
            nudge: 0.0,
        })
    }

    /// For each new reading of a song, until the clock is sure of one.
    fn count_from_the_opening(&mut self) {
        if let Some(followed) = self.followed.as_mut().filter(|followed| !followed.sure) {
            followed.opening = self.recent.opening().or(followed.opening);
            if let Some(seconds) = followed.opening {
                followed.basis = followed.song.open_at(seconds).then_some(Basis::FirstHit);
            }
        }
    }

    /// `belief` is the filter's in its best pulse.
    fn judge(&mut self, belief: f32) {
        let (best, natural, now) = (self.best, self.natural_step(self.best), self.recent.now());
        let ticking = self.is_on_a_metronome();
        let Some(followed) = &mut self.followed else {
            if self.music && belief > FIRST_BELIEF && self.confidence > FIRST_CONFIDENCE {
                self.begin(Steps::traced(best, &self.recent), natural);
                self.count_from_the_opening();
            }
            return;
        };
        let drift = wrapped((followed.song.pulse().period / followed.usual).log2(), 1.0);
        followed.usual *= (drift * JUDGEMENT / followed.trust.clamp(1.0, USUAL_SECONDS)).exp2();
        if !self.music {
            followed.absence.grow(followed.song.pulse(), best);
            let limit = match self.settings.coast {
                _ if !self.running && !followed.sure => BREAK,
                Some(coast) => coast.0.max(if self.running { 0.0 } else { 2.0 * BREAK }),
                None => f64::INFINITY,
            };
            if followed.absence.seconds() > limit {
                self.followed = None;
            }
        } else if !followed.absence.ends_in_another_song(best)
            && belief < RIVAL_ODDS * self.filter.belief_in(followed.song.pulse(), now)
        {
            followed.trust += JUDGEMENT;
            followed.case.support(self.confidence);
            followed.absence.fade(self.confidence);
            let per_minute = followed.song.pulse().per_minute(self.filter.fold());
            let beat = if followed.vouched {
                1.0
            } else {
                let phase = certainty(self.confidence / (self.confidence + self.offbeat));
                (self.octave.certainty(per_minute) * phase).max(LEAST_CERTAINTY)
            };
            let reading = followed.song.bars().certainty() * beat;
            let proof = followed.trust * f64::from(self.confidence * reading);
            // The network counts on after the last note, for long enough to prove a song.
            followed.sure |=
                proof > START_PROOF && self.recent.is_played() && !self.count_in.is_under_way();
            if !self.running && !followed.vouched && natural != followed.song.bars().step() {
                followed.song.recount(natural, &self.settings);
                self.count_from_the_opening();
            }
            self.rejoin();
        } else {
            if ticking {
                // The network's count is still doubted, but its case begins anew when the band comes in.
                followed.case.dismiss();
            }
            followed.case.oppose(self.rival, belief);
            self.hear_rival(natural);
        }
    }
}
