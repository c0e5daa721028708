//! The editor's view of the engine, and its way to send gestures.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use rtrb::{Consumer, Producer, RingBuffer};

use super::slot::Slot;
use super::{Gesture, Lock, Pulse};
use crate::time::Seconds;

/// Gestures that can wait for the next block.
const GESTURES: usize = 32;

/// The engine at the end of its last block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Snapshot {
    pub pulse: Option<Pulse>,
    pub lock: Lock,
    /// From 0 to 1.
    pub confidence: f32,
    /// The peak of what is listened to, from 0 to 1, falling slowly. It reaches exactly 0.
    pub level: f32,
    /// In the take's time.
    pub playhead: Option<Seconds>,
    pub host_playing: bool,
    /// Whether a footswitch is holding the tempo.
    pub held: bool,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            pulse: None,
            lock: Lock::Idle,
            confidence: 0.0,
            level: 0.0,
            playhead: None,
            host_playing: false,
            held: false,
        }
    }
}

/// A handle on the engine for any other thread. It stays good when the sample rate changes.
#[derive(Clone)]
pub(crate) struct Remote(Arc<Shared>);

struct Shared {
    snapshot: Slot<Snapshot>,
    /// Beside the snapshot, so that a meter moves even in a block whose snapshot met a reader.
    level: AtomicF32,
    gestures: Slot<Producer<Gesture>>,
}

impl Remote {
    /// The handle, and the audio thread's end of its gestures.
    pub(super) fn new() -> (Self, Consumer<Gesture>) {
        let (producer, consumer) = RingBuffer::new(GESTURES);
        let shared = Shared {
            snapshot: Slot::default(),
            level: AtomicF32::new(0.0),
            gestures: Slot::new(producer),
        };
        (Self(Arc::new(shared)), consumer)
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            level: self.0.level.load(Relaxed),
            ..*self.0.snapshot.open()
        }
    }

    /// Takes effect at the start of the next block. While no audio runs, all but the first few
    /// are dropped.
    pub fn gesture(&self, gesture: Gesture) {
        let _ = self.0.gestures.open().push(gesture);
    }

    /// An editor that hangs while it reads, until the result is dropped.
    #[cfg(test)]
    pub(super) fn stall(&self) -> impl Sized {
        (self.0.snapshot.open(), self.0.gestures.open())
    }

    /// Real-time safe.
    pub(super) fn publish(&self, snapshot: Snapshot) {
        self.0.level.store(snapshot.level, Relaxed);
        if let Some(mut slot) = self.0.snapshot.try_open() {
            *slot = snapshot;
        }
    }
}
