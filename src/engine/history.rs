//! The recent lines of a live source, for routes that run behind it.

use std::collections::VecDeque;

use crate::sync::{Course, Line, Stretch};

/// A line begins on a tick, and two routes are at most half a second apart.
const CAPACITY: usize = 512;

pub(super) struct History {
    /// Each line, or the lack of one, with the frame from which it holds.
    entries: VecDeque<(f64, Option<Line>)>,
}

impl History {
    pub fn new() -> Self {
        Self {
            entries: VecDeque::with_capacity(CAPACITY),
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Makes `line` hold from the frame `from` on, in place of whatever was planned.
    pub fn push(&mut self, from: f64, line: Option<Line>) {
        while self
            .entries
            .pop_back_if(|planned| planned.0 >= from)
            .is_some()
        {}
        if self.entries.len() == CAPACITY {
            self.entries.pop_front();
        }
        self.entries.push_back((from, line));
    }

    pub fn latest(&self) -> Option<Line> {
        self.entries.back()?.1
    }
}

impl Course for History {
    fn at(&self, frame: f64) -> Stretch {
        let next = match self.entries.back() {
            Some(latest) if latest.0 <= frame => self.entries.len(),
            _ => self.entries.partition_point(|entry| entry.0 <= frame),
        };
        Stretch {
            line: next
                .checked_sub(1)
                .and_then(|index| self.entries.get(index)?.1),
            until: self
                .entries
                .get(next)
                .map_or(f64::INFINITY, |entry| entry.0),
        }
    }
}
