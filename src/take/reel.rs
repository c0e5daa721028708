//! The take's present state, and the snapshot that others see of it.
//!
//! What is shown is two layers: what is *kept*, and over it the *draft* of the passage being
//! played. A draft can so be refined again and again without wearing away what lies under it.

use std::ops::Range;
use std::sync::Arc;

use super::Recording;
use super::contents::Contents;
use super::history::History;
use crate::engine::Stand;
use crate::map::{Refusal, Source, TempoMap};
use crate::time::Seconds;

/// The take at one moment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    /// Grows with every change.
    pub revision: u64,
    pub map: Arc<TempoMap>,
    pub evidence: Recording,
    /// The bars that the analyser was unsure of and that nobody has corrected, in order.
    pub doubts: Arc<[Range<Seconds>]>,
    /// What lies after this time was played with the host stopped, and can be placed.
    pub unplaced_from: Option<Seconds>,
    pub can_undo: bool,
    pub can_redo: bool,
    pub locked: bool,
    /// What the worker is doing for the user.
    pub busy: Option<&'static str>,
    /// Something that the user should know, as a sentence.
    pub notice: Option<String>,
}

impl Snapshot {
    pub(super) fn of(contents: &Contents) -> Self {
        let Contents {
            map,
            evidence,
            doubts,
            unplaced_from,
        } = contents.clone();
        Self {
            map,
            evidence,
            doubts,
            unplaced_from,
            ..Self::default()
        }
    }
}

#[derive(Default)]
pub(super) struct Reel {
    kept: Contents,
    draft: Contents,
    shown: Contents,
    pub history: History,
    stand: Option<Stand>,
    revision: u64,
    /// How many changes the user has made.
    pub changes: u64,
    pub locked: bool,
    /// The names of the jobs that are not finished, oldest first.
    pub jobs: Vec<&'static str>,
    pub notice: Option<String>,
}

impl Reel {
    pub fn kept(&self) -> &Contents {
        &self.kept
    }

    pub fn shown(&self) -> &Contents {
        &self.shown
    }

    pub fn has_draft(&self) -> bool {
        self.draft.span().is_some()
    }

    pub fn connect(&mut self, stand: Stand) {
        stand.put(Arc::clone(&self.shown.map));
        self.stand = Some(stand);
    }

    /// Changes what is shown, as one step of undo.
    pub fn revise(
        &mut self,
        change: impl FnOnce(&Contents) -> Result<Contents, Refusal>,
    ) -> Result<(), Refusal> {
        self.check_unlocked()?;
        let changed = change(&self.shown)?;
        if self.has_draft() {
            // The change was made to the draft too, so undoing it must not lose that.
            self.keep(&self.draft.clone(), Contents::default());
        }
        self.history
            .push(std::mem::replace(&mut self.kept, changed));
        self.changes += 1;
        self.show();
        Ok(())
    }

    /// Undoes or redoes.
    pub fn travel(&mut self, step: fn(&mut History, &mut Contents)) -> Result<(), Refusal> {
        self.check_unlocked()?;
        step(&mut self.history, &mut self.kept);
        self.show();
        Ok(())
    }

    /// Takes on saved contents, locked or not.
    pub fn restore(&mut self, contents: Contents, locked: bool) {
        if self.shown.span().is_some() {
            self.history.push(self.shown.clone());
        }
        (self.kept, self.draft, self.locked, self.notice) =
            (contents, Contents::default(), locked, None);
        self.show();
    }

    /// Shows a new draft in place of the last.
    pub fn sketch(&mut self, draft: Contents) {
        let displaces = self.kept.unplaced_from.is_some() && draft.unplaced_from.is_none();
        let only_frames_are_new =
            self.has_draft() && Arc::ptr_eq(&draft.map, &self.draft.map) && !displaces;
        self.draft = draft;
        if only_frames_are_new {
            self.shown.evidence = self.kept.evidence.overlaid(&self.draft.evidence);
        } else {
            self.show();
        }
    }

    /// Keeps a passage for good, in every step of undo as well, and shows `draft` after it.
    pub fn keep(&mut self, heard: &Contents, draft: Contents) {
        for step in self.history.steps().chain([&mut self.kept]) {
            match step.overlaid(heard) {
                Ok(both) => *step = both,
                Err(refusal) => self.notice = Some(not_recorded(&refusal)),
            }
        }
        self.draft = draft;
        self.show();
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.revision += 1;
        Snapshot {
            revision: self.revision,
            can_undo: self.history.can_undo(),
            can_redo: self.history.can_redo(),
            locked: self.locked,
            busy: self.jobs.first().copied(),
            notice: self.notice.clone(),
            ..Snapshot::of(&self.shown)
        }
    }

    fn check_unlocked(&self) -> Result<(), Refusal> {
        if self.locked {
            Err(Refusal::Locked)
        } else {
            Ok(())
        }
    }

    fn show(&mut self) {
        let mut shown = self.kept.overlaid(&self.draft).unwrap_or_else(|refusal| {
            self.notice = Some(not_recorded(&refusal));
            self.kept.clone()
        });
        let uncorrected = |bar: &&Range<Seconds>| {
            let middle = (bar.start + bar.end) / 2.0;
            let region = shown
                .map
                .region_at(middle)
                .map(|index| &shown.map.regions()[index]);
            region.is_some_and(|region| {
                region.source == Source::Analyser && (region.start..region.end()).contains(&middle)
            })
        };
        shown.doubts = shown.doubts.iter().filter(uncorrected).cloned().collect();
        if let Some(stand) = self
            .stand
            .as_ref()
            .filter(|_| !Arc::ptr_eq(&shown.map, &self.shown.map))
        {
            stand.put(Arc::clone(&shown.map));
        }
        self.shown = shown;
    }
}

pub(super) fn not_recorded(refusal: &Refusal) -> String {
    format!("A passage was not recorded, because {refusal}.")
}
