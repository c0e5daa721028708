//! Undo and redo.

use std::collections::VecDeque;

use super::contents::Contents;

/// How many changes can be undone.
const MOST_STEPS: usize = 200;
/// How many regions those steps may hold together: about 40 MB. Only hours of rubato reach it.
const MOST_REGIONS: usize = 250_000;

#[derive(Default)]
pub(super) struct History {
    past: VecDeque<Contents>,
    future: Vec<Contents>,
}

impl History {
    /// Notes what there was before a change.
    pub fn push(&mut self, before: Contents) {
        self.future.clear();
        self.past.push_back(before);
        let mut regions: usize = self.past.iter().map(|step| step.map.regions().len()).sum();
        while self.past.len() > 1 && (self.past.len() > MOST_STEPS || regions > MOST_REGIONS) {
            regions -= self
                .past
                .pop_front()
                .map_or(0, |step| step.map.regions().len());
        }
    }

    pub fn undo(&mut self, present: &mut Contents) {
        if let Some(before) = self.past.pop_back() {
            self.future.push(std::mem::replace(present, before));
        }
    }

    pub fn redo(&mut self, present: &mut Contents) {
        if let Some(after) = self.future.pop() {
            self.past.push_back(std::mem::replace(present, after));
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Every step, in both directions.
    pub fn steps(&mut self) -> impl Iterator<Item = &mut Contents> {
        self.past.iter_mut().chain(&mut self.future)
    }
}
