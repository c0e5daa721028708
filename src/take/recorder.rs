//! Sorts what the engine heard into runs, and gives each its place in the take.

use std::collections::VecDeque;

use super::LONGEST;
use super::analysis::Found;
use super::contents::Contents;
use super::reel::not_recorded;
use super::run::Run;
use super::sent::Sent;
use super::worker::Shared;
use crate::engine::{Feed, Heard, Source, Stamp};
use crate::follow::{BarLine, Settings};
use crate::listen::Evidence;
use crate::map::Refusal;
use crate::time::Seconds;

/// The least gap between the end of the take and a passage played with the host stopped.
const GAP: Seconds = Seconds(4.0);
/// The most records that wait for the decoder: an hour's worth, some 10 MB. Past that they stay
/// in the engine's queue, which counts what it has to drop.
const BACKLOG: usize = 200_000;

/// A position further from zero than this, three days, is the host's mistake.
const FURTHEST: Seconds = Seconds(3.0 * 24.0 * 3600.0);
/// After this many polls without news, half a second's worth, the engine has stopped listening.
const LULL: u32 = 12;

#[derive(Default)]
pub(super) struct Recorder {
    feed: Option<Feed>,
    backlog: VecDeque<Heard>,
    /// The engine's count of lost records when it was last reported.
    lost: u64,
    settings: Settings,
    /// The engine's number for the run, and what is added to its times.
    numbered: Option<(u32, Seconds)>,
    /// What is added to the engine's own clock.
    own_shift: Seconds,
    run: Option<Run>,
    /// Whether the run would be the only thing off the host's timeline, so that it must have a
    /// pulse to be recorded. That keeps talk and reverb tails out of a take.
    needs_pulse: bool,
    /// Whether the run has changed since it was shown.
    stale: bool,
    /// The reel's count of changes when the run last grew.
    changes: u64,
    /// How many polls in a row have brought nothing.
    idle: u32,
    /// Whether the user has been told that the take is full.
    full: bool,
}

impl Recorder {
    pub fn connect(&mut self, feed: Feed, shared: &Shared) {
        self.flush(shared);
        self.finish(shared);
        *self = Self {
            feed: Some(feed),
            ..Self::default()
        };
    }

    /// Works through what has been heard, as far as one decoding. Returns whether more waits.
    pub fn advance(&mut self, shared: &Shared) -> bool {
        self.collect(shared);
        self.idle = if self.backlog.is_empty() {
            self.idle.saturating_add(1)
        } else {
            0
        };
        let more = self.work_off(shared);
        if !more {
            // An offline render may have left it large.
            self.backlog.shrink_to(Evidence::PER_SECOND);
        }
        if self.idle == LULL {
            self.review(shared);
        } else if !more {
            self.sketch(shared);
        }
        more
    }

    /// Works through all that has been heard by now, and shows the best map of it.
    pub fn flush(&mut self, shared: &Shared) {
        self.collect(shared);
        while self.work_off(shared) {}
        self.review(shared);
    }

    /// Ends the run and keeps it. If the music goes on, a new one begins.
    pub fn finish(&mut self, shared: &Shared) {
        self.numbered = None;
        if let Some(mut run) = self.run.take().filter(|_| !self.is_superseded(shared)) {
            let heard = run.finish(&self.settings);
            let heard = self.worth_keeping(heard, shared);
            shared.change(|reel| reel.keep(&heard, Contents::default()));
        }
    }

    /// Forgets the run and all that has been heard by now.
    pub fn abandon(&mut self) {
        (self.run, self.numbered, self.full) = (None, None, false);
        let queued = std::iter::from_fn(|| self.feed.as_mut()?.pop());
        for heard in self.backlog.drain(..).chain(queued) {
            if let Heard::Settings(settings) = heard {
                self.settings = settings;
            }
        }
    }

    /// Stands in for an engine.
    #[cfg(any(test, feature = "unstable"))]
    pub fn receive(&mut self, heard: impl IntoIterator<Item = Heard>) {
        self.backlog.extend(heard);
    }

    /// Whether the user has changed the take since the run last grew. That kept all of the run,
    /// and laying it over the take again could undo the change.
    fn is_superseded(&self, shared: &Shared) -> bool {
        shared.look(|reel| reel.changes) != self.changes
    }

    fn review(&mut self, shared: &Shared) {
        if let Some(run) = &mut self.run {
            self.stale |= run.review(&self.settings);
        }
        self.sketch(shared);
    }

    fn collect(&mut self, shared: &Shared) {
        let Some(feed) = &mut self.feed else { return };
        let room = BACKLOG.saturating_sub(self.backlog.len());
        self.backlog
            .extend(std::iter::from_fn(|| feed.pop()).take(room));
        if feed.lost() > self.lost {
            self.lost = feed.lost();
            let seconds = (super::recording::FRAME * self.lost as f64).0.ceil();
            shared.notify(format!("About {seconds} s could not be recorded, because the computer fell behind. The clock was not affected."));
        }
    }

    /// Returns whether it stopped for a decoding, rather than at the end of the backlog.
    fn work_off(&mut self, shared: &Shared) -> bool {
        let (locked, span) = shared.look(|reel| (reel.locked, reel.shown().span()));
        while let Some(heard) = self.backlog.pop_front() {
            let (at, is_frame) = match heard {
                Heard::Settings(settings) => {
                    let before = std::mem::replace(&mut self.settings, settings).signature;
                    if let Some(run) = self.run.as_mut().filter(|_| before != settings.signature) {
                        run.end_signature(before);
                    }
                    continue;
                }
                Heard::Frame { at, .. } => (at, true),
                Heard::BarLine { at, .. } => (at, false),
                Heard::Beat { at, source, .. }
                    if source == Source::Listen || (source == Source::Host && at.placed) =>
                {
                    (at, false)
                }
                Heard::Beat { .. } => continue,
            };
            if locked {
                continue;
            }
            let shift = self
                .numbered
                .filter(|&(number, _)| number == at.run)
                .map(|(_, shift)| shift);
            let time = at.time + shift.unwrap_or_else(|| self.shift_for(at, shared));
            let room = match &span {
                Some(span) => span.start.min(span.end - LONGEST)..span.start + LONGEST,
                None if at.placed => -FURTHEST..FURTHEST,
                None => -LONGEST..LONGEST,
            };
            let fits = room.contains(&time);
            let broken = self
                .run
                .as_ref()
                .is_some_and(|run| shift.is_none() || !fits || (is_frame && !run.expects(time)));
            if broken {
                self.backlog.push_front(heard);
                self.finish(shared);
                return true;
            }
            self.numbered = Some((at.run, time - at.time));
            if !fits {
                self.report_full(shared);
            } else if self.record(&heard, time, at.placed, shared) {
                self.refine(shared);
                return true;
            }
        }
        false
    }

    /// What is added to the times of a run that begins `at`. Off the host's timeline, it comes
    /// after all that the take holds.
    fn shift_for(&mut self, at: Stamp, shared: &Shared) -> Seconds {
        if at.placed {
            return Seconds::ZERO;
        }
        let (span, has_placed) = shared.look(|reel| (reel.kept().span(), reel.kept().has_placed()));
        // Own time that merely carries on, as after a lock or a loss, needs no gap.
        let free = span.map(|span| {
            if has_placed {
                span.end + GAP
            } else {
                span.end - Seconds(1.0)
            }
        });
        let time = at.time + self.own_shift;
        let start = match free {
            Some(free) => (time < free).then_some(free + GAP),
            None => (time >= LONGEST).then_some(Seconds::ZERO),
        };
        if let Some(start) = start {
            self.own_shift = start - at.time;
            self.feed
                .iter()
                .for_each(|feed| feed.stand().shift_own_time(self.own_shift));
        }
        self.own_shift
    }

    /// Returns whether it is time to refine.
    fn record(&mut self, heard: &Heard, time: Seconds, placed: bool, shared: &Shared) -> bool {
        let run = self.run.get_or_insert_with(|| {
            self.needs_pulse = !placed && shared.look(|reel| reel.kept().has_placed());
            Run::new(time, placed)
        });
        (self.stale, self.changes) = (true, shared.look(|reel| reel.changes));
        match *heard {
            Heard::Frame { evidence, .. } => run.hear(time, evidence),
            Heard::Beat {
                position,
                signature,
                bpm,
                source,
                ..
            } => {
                let found = Found::new(time, position, Some(signature), 1.0);
                if source == Source::Host {
                    return run.copy(found);
                }
                run.follow(Sent { found, bpm });
                false
            }
            Heard::BarLine { line, .. } => {
                run.mark(BarLine { time, ..line });
                false
            }
            Heard::Settings(_) => false,
        }
    }

    fn refine(&mut self, shared: &Shared) {
        let Some(run) = &mut self.run else { return };
        if let Some(heard) = run.refine(&self.settings).transpose() {
            let heard = self.worth_keeping(heard, shared);
            let draft = self.draft(shared);
            shared.change(|reel| reel.keep(&heard, draft));
        }
    }

    fn sketch(&mut self, shared: &Shared) {
        if std::mem::take(&mut self.stale) && self.run.is_some() && !self.is_superseded(shared) {
            let draft = self.draft(shared);
            // Silence changes nothing, and should not make the editor draw.
            if draft.span().is_some() || shared.look(|reel| reel.has_draft()) {
                shared.change(|reel| reel.sketch(draft));
            }
        }
    }

    fn draft(&mut self, shared: &Shared) -> Contents {
        let run = self
            .run
            .as_mut()
            .filter(|run| run.has_pulse() || !self.needs_pulse);
        run.map(Run::draft)
            .map_or_else(Contents::default, |draft| self.worth_keeping(draft, shared))
    }

    fn worth_keeping(&self, heard: Result<Contents, Refusal>, shared: &Shared) -> Contents {
        let heard = heard
            .inspect_err(|refusal| shared.notify(not_recorded(refusal)))
            .ok();
        heard
            .filter(|heard| !(self.needs_pulse && heard.map.is_empty()))
            .unwrap_or_default()
    }

    fn report_full(&mut self, shared: &Shared) {
        if !std::mem::replace(&mut self.full, true) {
            let hours = LONGEST.0 / 3600.0;
            shared.notify(format!("Recording has stopped: a take holds {hours} hours. The clock goes on. Clear the take to record again."));
        }
    }
}
