//! The MIDI output that goes to the host: in order of time, and kept until the host takes it.

use super::controllers::Controllers;
use super::routes::Route;
use super::voice::{SILENCE, Voice};
use super::{Head, Midi, Routes, Window};
use crate::time::SampleRate;

/// Messages that can wait for a host whose queue is full: some seconds of everything.
const CAPACITY: usize = 1024;

/// Messages in order of their samples.
#[derive(Debug)]
pub(super) struct Outbox {
    waiting: Vec<(i64, Midi)>,
    overflowed: bool,
}

impl Outbox {
    pub fn new() -> Self {
        Self {
            waiting: Vec::with_capacity(CAPACITY),
            overflowed: false,
        }
    }

    pub fn post(&mut self, sample: i64, message: Midi) {
        if self.waiting.len() < CAPACITY {
            let place = self.waiting.partition_point(|&(at, _)| at <= sample);
            self.waiting.insert(place, (sample, message));
        } else {
            self.overflowed = true;
        }
    }

    /// Whether a message found no room. If so the rest, now a broken count, is dropped too.
    pub fn overflowed(&mut self) -> bool {
        if self.overflowed {
            self.waiting.clear();
        }
        std::mem::take(&mut self.overflowed)
    }

    /// Hands over messages until `accept` refuses one.
    pub fn deliver(&mut self, mut accept: impl FnMut(i64, Midi) -> bool) {
        let waiting = self.waiting.iter();
        let taken = waiting
            .take_while(|&&(at, message)| accept(at, message))
            .count();
        self.waiting.drain(..taken);
    }
}

/// The clock, the beat notes and the controllers as events beside the audio.
#[derive(Debug)]
pub(crate) struct EventRoute {
    voice: Voice,
    controller_head: Head,
    controllers: Controllers,
    outbox: Outbox,
}

impl EventRoute {
    pub fn new() -> Self {
        Self {
            voice: Voice::default(),
            controller_head: Head::default(),
            controllers: Controllers::default(),
            outbox: Outbox::new(),
        }
    }

    /// Offers `accept` each message with its index in the block. What it refuses is offered again
    /// with the next window, so that receivers lose no tick and no note hangs.
    pub fn play(
        &mut self,
        window: &Window,
        rate: SampleRate,
        routes: &Routes,
        mut accept: impl FnMut(usize, Midi) -> bool,
    ) {
        let offset = |route| routes.offset(route, rate);
        let mut post = |sample, message| self.outbox.post(sample, message);
        self.voice.play(
            window,
            offset(Route::Events),
            routes.clock,
            routes,
            &mut post,
        );
        self.controller_head
            .read(window, offset(Route::Controllers), |span| {
                self.controllers.play(span, &mut post);
            });
        if self.outbox.overflowed() {
            self.voice = Voice::default();
            for message in SILENCE {
                self.outbox.post(window.start, message);
            }
        }
        self.outbox.deliver(|sample, message| {
            accept(
                window.offset + (sample - window.start).max(0) as usize,
                message,
            )
        });
    }

    /// Stops the receivers and ends the note, as the first messages from `sample` on.
    pub fn hush(&mut self, sample: i64) {
        self.voice
            .hush(sample, |sample, message| self.outbox.post(sample, message));
        self.controller_head.lift();
    }
}
