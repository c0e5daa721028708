//! The transport of `barline open`, which has no host to play the recording for it.

mod player;
mod song;

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use rtrb::Producer;

pub(crate) use player::Player;
pub(super) use song::Song;

use crate::mutex::lock;
use crate::time::Seconds;

/// Stands for no time in an atomic.
const NONE: f64 = f64::NAN;

/// What the editor and the [`Player`] tell each other.
pub(crate) struct Deck {
    playing: AtomicBool,
    /// Where to go before the next block.
    seek: AtomicF64,
    cycle: [AtomicF64; 2],
    end: AtomicF64,
    latency: AtomicF64,
    silent: AtomicBool,
    shelf: Mutex<Shelf>,
}

struct Shelf {
    queue: Producer<Arc<Song>>,
    /// Every song that the player may still hold, so that it never frees one.
    lent: Vec<Arc<Song>>,
}

impl Deck {
    fn new(queue: Producer<Arc<Song>>) -> Self {
        Self {
            playing: AtomicBool::new(false),
            seek: AtomicF64::new(NONE),
            cycle: [NONE; 2].map(AtomicF64::new),
            end: AtomicF64::new(0.0),
            latency: AtomicF64::new(0.0),
            silent: AtomicBool::new(false),
            shelf: Mutex::new(Shelf {
                queue,
                lent: Vec::new(),
            }),
        }
    }

    /// Says how long the output takes to be heard. Real-time safe.
    pub fn set_latency(&self, latency: Seconds) {
        self.latency.store(latency.0, Relaxed);
    }

    /// Says that no device plays the output. Real-time safe.
    pub fn set_silent(&self) {
        self.silent.store(true, Relaxed);
    }

    pub fn is_silent(&self) -> bool {
        self.silent.load(Relaxed)
    }

    pub(super) fn latency(&self) -> Seconds {
        Seconds(self.latency.load(Relaxed))
    }

    pub(super) fn is_playing(&self) -> bool {
        self.playing.load(Relaxed)
    }

    pub(super) fn set_playing(&self, playing: bool) {
        self.playing.store(playing, Relaxed);
    }

    pub(super) fn seek(&self, time: Seconds) {
        self.seek.store(time.0, Relaxed);
    }

    pub(super) fn set_cycle(&self, cycle: Option<Range<Seconds>>) {
        let [start, end] = cycle.map_or([NONE; 2], |cycle| [cycle.start.0, cycle.end.0]);
        self.cycle[0].store(start, Relaxed);
        self.cycle[1].store(end, Relaxed);
    }

    /// Says where playing stops.
    pub(super) fn set_end(&self, end: Seconds) {
        self.end.store(end.0, Relaxed);
    }

    /// Stops, rewinds and puts on another song.
    pub(super) fn load(&self, song: Song) {
        self.set_playing(false);
        self.seek(Seconds::ZERO);
        let Shelf { queue, lent } = &mut *lock(&self.shelf);
        lent.retain(|song| Arc::strong_count(song) > 1);
        let song = Arc::new(song);
        // The queue is full only if nothing plays, and then no song is needed.
        if queue.push(Arc::clone(&song)).is_ok() {
            lent.push(song);
        }
    }
}
