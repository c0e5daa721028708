//! The song that is followed, and what each frame does to it. [`judgement`] decides when a song begins, when to
//! change its reading, and when it is over.

mod absence;
mod aim;
mod case;
mod clicks;
mod cross;
mod footing;
mod gestures;
mod insistence;
mod judgement;
mod lull;
mod notation;
mod opening;
mod parting;
mod rivals;
mod spill;
mod stabs;
mod tenure;
#[cfg(test)]
mod tests;

use super::certainty::{LEAST_BELIEF, Octave, agreement};
use super::count_in::CountIn;
use super::counting::fold;
use super::metronome::Metronome;
use super::pulse::{Pulse, PulseFilter, UPDATE_EVERY};
use super::recent::{LATELY, Recent};
use super::song::Song;
use super::steps::{Lead, Steps};
use super::taps::Taps;
use super::{Basis, FRAME, Settings};
use crate::listen::{Counter, Hearing, PLACES_IN_THREE, Uneven, average};
use absence::{Absence, BREAK};
use case::Case;
use cross::Veto;
use footing::Footing;
use insistence::Insistence;
use lull::Lull;
use opening::Opening;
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
/// Seconds of trust after which the octave is kept for the rest of the song. A count-in is worth as much.
/// Longer puts more songs right, but flips more clocks that have started.
const SETTLED: f64 = 8.0;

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
    opening: Opening,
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
        self.notice_an_opening();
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
            opening: Opening::default(),
            basis: None,
            named: None,
            sure: false,
            nudge: 0.0,
        })
    }
}
