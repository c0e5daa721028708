//! What is kept of a performance: the map, the evidence behind it, undo and saved state.
//!
//! A worker thread reads what the engine heard, refines it and hands each new map back. Nothing
//! here runs on the audio thread, and nothing here can hold it up.

#![cfg_attr(
    not(feature = "plugin"),
    allow(dead_code, reason = "the file commands only analyse")
)]

mod analysis;
mod contents;
mod history;
mod recorder;
mod recording;
mod reel;
mod run;
mod sections;
mod sent;
mod state;
#[cfg(test)]
mod tests;
#[cfg(feature = "unstable")]
pub mod unstable;
mod worker;

use std::sync::Arc;

pub(crate) use analysis::analyse;
pub(crate) use recording::Recording;
pub(crate) use reel::Snapshot;
pub(crate) use state::StateError;

use self::contents::Contents;
use self::history::History;
use self::worker::{Job, Shared, Worker};
use crate::engine::Feed;
use crate::follow::whole::Direction;
use crate::follow::{Audition, Settings};
use crate::map::{Edit, Refusal, TempoMap};
use crate::time::Seconds;

/// The most that a take spans. Past it the clock goes on, and nothing more is recorded.
const LONGEST: Seconds = Seconds(12.0 * 3600.0);

/// A handle on the take. Clones share it, and the last one dropped joins the worker.
#[derive(Clone)]
pub(crate) struct Take {
    shared: Arc<Shared>,
    worker: Arc<Worker>,
}

impl Take {
    /// An empty take, which needs no engine.
    pub fn new() -> Self {
        let shared = Arc::new(Shared::default());
        Self {
            worker: Arc::new(Worker::start(Arc::clone(&shared))),
            shared,
        }
    }

    /// Records what an engine hears and gives it the map, in place of any engine before.
    pub fn connect(&self, feed: Feed) {
        let mut recorder = self.shared.recorder();
        self.shared.change(|reel| reel.connect(feed.stand()));
        recorder.connect(feed, &self.shared);
        self.worker.send(Job::Listen);
    }

    /// The take as it is now. This never waits for work in progress.
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.shared.snapshot()
    }

    /// Makes an edit, as one step of undo.
    pub fn edit(&self, edit: &Edit) -> Result<(), Refusal> {
        self.shared
            .change(|reel| reel.revise(|contents| Ok(contents.with_map(contents.map.apply(edit)?))))
    }

    /// Puts an imported map in place of the present one. The evidence stays.
    pub fn replace(&self, map: TempoMap) -> Result<(), Refusal> {
        self.rearrange(|contents| {
            Ok(Contents {
                doubts: Arc::default(),
                unplaced_from: None,
                ..contents.with_map(map)
            })
        })
    }

    /// Empties the take. It can be undone.
    pub fn clear(&self) -> Result<(), Refusal> {
        self.rearrange(|_| Ok(Contents::default()))
    }

    /// Moves what was recorded with the host stopped, so that its first downbeat is at `time`.
    /// If nothing was, moves the whole take.
    pub fn place(&self, time: Seconds) -> Result<(), Refusal> {
        self.rearrange(|contents| contents.placed_at(time))
    }

    /// Takes back the last change. What has been recorded since stays.
    pub fn undo(&self) -> Result<(), Refusal> {
        self.shared.change(|reel| reel.travel(History::undo))
    }

    /// Makes the last change that was undone again.
    pub fn redo(&self) -> Result<(), Refusal> {
        self.shared.change(|reel| reel.travel(History::redo))
    }

    /// Leaves nothing to undo or redo.
    pub fn forget_history(&self) {
        self.shared.change(|reel| reel.history = History::default());
    }

    /// A locked take refuses every edit and records nothing.
    pub fn set_locked(&self, locked: bool) {
        let mut recorder = self.shared.recorder();
        recorder.finish(&self.shared);
        self.shared.change(|reel| reel.locked = locked);
    }

    /// Has the worker follow the evidence on from the bar at `bar`, in its signature and template.
    /// The snapshot is busy meanwhile, and a failure becomes its notice.
    pub fn infer(&self, bar: Seconds, direction: Direction) {
        self.worker.begin(&self.shared, Job::Infer(bar, direction));
    }

    /// Has the worker make the take anew from what was heard of a whole file.
    pub fn analyse(&self, heard: Audition, settings: Settings) {
        self.worker
            .begin(&self.shared, Job::Analyse(heard, settings));
    }

    /// Waits for the jobs asked for so far, and refines all that has been heard.
    pub fn flush(&self) {
        self.worker.wait();
        self.shared.recorder().flush(&self.shared);
    }

    /// Removes the snapshot's notice.
    pub fn dismiss(&self) {
        self.shared.change(|reel| reel.notice = None);
    }

    /// The take as the text of a plugin's state, with all that has been heard so far.
    pub fn save(&self) -> String {
        self.shared.recorder().flush(&self.shared);
        state::save(&self.snapshot())
    }

    /// Restores what [`Self::save`] gave. The engine has the map by the time this returns. If the
    /// text is refused, the take stays as it is and its notice says why.
    pub fn load(&self, text: &str) -> Result<(), StateError> {
        let (contents, locked) = state::load(text).inspect_err(|error| {
            self.shared
                .notify(format!("The saved map was not loaded, because {error}."));
        })?;
        self.shared.restore(contents, locked);
        Ok(())
    }

    /// The take as a `.json` map, evidence included.
    pub fn to_json(&self) -> String {
        self.snapshot().to_json()
    }

    /// Opens a `.json` map. If it has no evidence, the take keeps its own.
    pub fn load_json(&self, text: &[u8]) -> Result<(), StateError> {
        let (mut contents, locked) = state::from_json(text)?;
        let present = self.snapshot();
        if present.locked {
            return Err(StateError::Locked);
        }
        if contents.evidence.span().is_none() {
            contents.evidence = present.evidence.clone();
        }
        self.shared.restore(contents, locked);
        Ok(())
    }

    /// A change after which the passage being recorded would be in the wrong place.
    fn rearrange(
        &self,
        change: impl FnOnce(&Contents) -> Result<Contents, Refusal>,
    ) -> Result<(), Refusal> {
        let mut recorder = self.shared.recorder();
        recorder.finish(&self.shared);
        self.shared.change(|reel| reel.revise(change))
    }
}
