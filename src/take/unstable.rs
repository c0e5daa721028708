//! Internals for the benchmarks. Everything runs on the caller's thread, to be timed there.

use super::recording::FRAME;
use super::{Take, analysis};
use crate::engine::{Heard, Stamp};
use crate::follow::whole::Direction;
use crate::listen::{Evidence, Listener};
use crate::map::{Edit, TempoMap};
use crate::time::{SampleRate, Seconds};

/// The evidence of some audio.
pub struct Listened(Vec<Evidence>);

impl Listened {
    /// Listens to mono audio.
    pub fn to(samples: &[f32], rate: SampleRate) -> Self {
        let mut evidence = Vec::new();
        Listener::new(rate).gather(samples, samples, &mut evidence);
        Self(evidence)
    }
}

/// A take that has been recorded.
pub struct Recorded(Take);

impl Recorded {
    /// Records `listened`, over and over for `length`, as the plugin does while its host plays.
    pub fn from(listened: &Listened, length: Seconds) -> Self {
        let take = Take::new();
        let at = |index: usize| Stamp {
            time: FRAME * index as f64,
            placed: true,
            run: 1,
        };
        let frames = listened
            .0
            .iter()
            .cycle()
            .take((length / FRAME) as usize)
            .enumerate();
        take.shared
            .recorder()
            .receive(frames.map(|(index, &evidence)| Heard::Frame {
                at: at(index),
                evidence,
            }));
        take.flush();
        take.shared.recorder().finish(&take.shared);
        Self(take)
    }

    /// Its map.
    pub fn map(&self) -> TempoMap {
        (*self.0.snapshot().map).clone()
    }

    /// Makes an edit and undoes it. Returns whether both worked.
    pub fn edit_and_undo(&self, edit: &Edit) -> bool {
        self.0.edit(edit).and_then(|()| self.0.undo()).is_ok()
    }

    /// Infers to the right of the bar at `time`, and returns how far that reached.
    pub fn infer(&self, time: Seconds) -> Option<Seconds> {
        let contents = self.0.shared.look(|reel| reel.shown().clone());
        let heard = analysis::infer(&contents, time, Direction::Right).ok()?;
        analysis::adopt(&contents, &heard).ok().and(heard.map.end())
    }

    /// Its state.
    pub fn save(&self) -> String {
        self.0.save()
    }

    /// The take of a state.
    pub fn load(state: &str) -> Option<Self> {
        let take = Take::new();
        take.load(state).ok().map(|()| Self(take))
    }
}
