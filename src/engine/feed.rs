//! The channels between the engine and the take: what was heard goes out, and maps come back.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use rtrb::{Consumer, Producer, RingBuffer};

use super::slot::Slot;
use super::{Settings, Source};
use crate::follow::BarLine;
use crate::listen::Evidence;
use crate::map::TempoMap;
use crate::time::{Bpm, Seconds, Signature};

/// Records that can wait for the take's worker: five minutes of listening, for a worker that
/// stalls or a render that outruns it, at about a megabyte.
const CAPACITY: usize = 16_384;

/// When something was heard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    pub time: Seconds,
    /// Whether `time` is on the host's timeline. Otherwise the host was stopped, and it is on the
    /// engine's own clock: the audio processed since the engine was made.
    pub placed: bool,
    /// Changes whenever time does not carry on: at play, stop, a seek, a loop wrap, a reset and a
    /// change of source.
    pub run: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Heard {
    /// How the player has set the follower, from here on.
    Settings(Settings),
    /// A frame that begins `at`. Only [`Source::Listen`] gives them.
    Frame { at: Stamp, evidence: Evidence },
    /// One of the follower's, whose own time is not the take's.
    BarLine { at: Stamp, line: BarLine },
    /// A beat of the running clock of [`Source::Listen`] or [`Source::Host`].
    Beat {
        at: Stamp,
        /// In the bar, from 1.
        position: u32,
        signature: Signature,
        bpm: Bpm,
        source: Source,
    },
}

/// The take's end of the channels.
pub(crate) struct Feed {
    queue: Consumer<Heard>,
    lost: Arc<AtomicU64>,
    stand: Stand,
}

impl Feed {
    pub fn pop(&mut self) -> Option<Heard> {
        self.queue.pop().ok()
    }

    /// How many records have found the queue full.
    pub fn lost(&self) -> u64 {
        self.lost.load(Relaxed)
    }

    pub fn stand(&self) -> Stand {
        self.stand.clone()
    }
}

/// The music stand: the take puts on it the map that the engine is to play.
#[derive(Clone, Default)]
pub(crate) struct Stand(Arc<Shelf>);

#[derive(Default)]
struct Shelf {
    /// A map, and whether it is new. If not, it is the one that the engine has done with, left
    /// here to be freed by another thread.
    map: Slot<(Arc<TempoMap>, bool)>,
    own_time_shift: AtomicF64,
}

impl Stand {
    /// The engine plays `map` from its next block. Not for the audio thread.
    pub fn put(&self, map: Arc<TempoMap>) {
        let retired = std::mem::replace(&mut *self.0.map.open(), (map, true));
        drop(retired);
    }

    /// Says that the take keeps what is heard on the engine's own clock `shift` later.
    pub fn shift_own_time(&self, shift: Seconds) {
        self.0.own_time_shift.store(shift.0, Relaxed);
    }

    pub(super) fn own_time_shift(&self) -> Seconds {
        Seconds(self.0.own_time_shift.load(Relaxed))
    }

    /// Exchanges `map` for a newer one, if there is one. Real-time safe.
    pub(super) fn exchange(&self, map: &mut Arc<TempoMap>) -> bool {
        let Some(mut slot) = self.0.map.try_open().filter(|slot| slot.1) else {
            return false;
        };
        std::mem::swap(&mut slot.0, map);
        slot.1 = false;
        true
    }
}

/// The audio thread's end of the queue. Without a take it records nothing.
#[derive(Default)]
pub(super) struct Recorder {
    queue: Option<Producer<Heard>>,
    lost: Arc<AtomicU64>,
    /// The settings that the take last got.
    told: Option<Settings>,
}

impl Recorder {
    pub fn new(stand: Stand) -> (Self, Feed) {
        let (producer, queue) = RingBuffer::new(CAPACITY);
        let recorder = Self {
            queue: Some(producer),
            ..Self::default()
        };
        let lost = recorder.lost.clone();
        (recorder, Feed { queue, lost, stand })
    }

    pub fn record(&mut self, heard: Heard) {
        if self
            .queue
            .as_mut()
            .is_some_and(|queue| queue.push(heard).is_err())
        {
            self.lost.fetch_add(1, Relaxed);
        }
    }

    /// Passes on changed settings, or keeps them for when there is room.
    pub fn tell(&mut self, settings: Settings) {
        if self.told != Some(settings)
            && let Some(queue) = &mut self.queue
            && queue.push(Heard::Settings(settings)).is_ok()
        {
            self.told = Some(settings);
        }
    }
}
