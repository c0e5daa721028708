//! The audio thread's side of the MIDI port, Link and OSC.

use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use super::gate::{Inbox, Sender, route};
use super::link::Conductor;
use super::osc::{News, Newscast};
use super::pace::Pace;
use crate::sync::outbox::Outbox;
use crate::sync::routes::Route;
use crate::sync::voice::Voice;
use crate::sync::{Head, Midi, Osc, Pulse, Routes, Window};
use crate::time::SampleRate;

pub(crate) struct Wires {
    pace: Pace,
    port: Sender<Midi>,
    voice: Voice,
    outbox: Outbox,
    link: Sender<Option<Pulse>>,
    link_head: Head,
    conductor: Conductor,
    osc: Sender<News>,
    osc_head: Head,
    newscast: Newscast,
}

/// The other ends of the wires.
pub(super) struct Inboxes {
    pub port: Inbox<Midi>,
    pub link: Inbox<Option<Pulse>>,
    pub osc: Inbox<News>,
}

impl Wires {
    pub(super) fn new() -> (Self, Inboxes) {
        let epoch = Instant::now();
        let (port, link, osc) = (route(epoch), route(epoch), route(epoch));
        let wires = Self {
            pace: Pace::default(),
            port: port.0,
            voice: Voice::default(),
            outbox: Outbox::new(),
            link: link.0,
            link_head: Head::default(),
            conductor: Conductor::default(),
            osc: osc.0,
            osc_head: Head::default(),
            newscast: Newscast::default(),
        };
        (
            wires,
            Inboxes {
                port: port.1,
                link: link.1,
                osc: osc.1,
            },
        )
    }

    /// Begins a block of `frames` from `sample` on. `routes` are the ones to keep open.
    pub fn begin(
        &mut self,
        sample: i64,
        frames: usize,
        rate: SampleRate,
        routes: &Routes,
        offline: bool,
    ) {
        let osc = routes.osc != Osc::Off;
        let lease = if (routes.port || routes.link || osc) && !offline {
            // Reading the monotonic clock does not enter the kernel on any supported system.
            let now = self.port.gate.now();
            self.pace.observe(now, sample, frames, rate);
            self.pace.lease(now)
        } else {
            self.pace = Pace::default();
            None
        };
        // The port outlasts a render, because closing it would undo the user's connections.
        if lease.is_some() || !routes.port {
            self.port.gate.wanted.store(routes.port, SeqCst);
        }
        self.link
            .gate
            .wanted
            .store(routes.link && lease.is_some(), SeqCst);
        self.osc.gate.wanted.store(osc && lease.is_some(), SeqCst);
        self.renew(lease);
    }

    /// Queues the messages of `window`. `lock` is the follower's state in a word.
    pub fn play(&mut self, window: &Window, rate: SampleRate, routes: &Routes, lock: &'static str) {
        let offset = |route| routes.offset(route, rate);
        let pace = &self.pace;
        if self.port.is_connected() {
            self.voice.play(
                window,
                offset(Route::Port),
                true,
                routes,
                |sample, message| self.outbox.post(sample, message),
            );
            if self.outbox.overflowed() {
                self.port.gate.hang_up();
            }
            self.outbox.deliver(|sample, message| {
                self.port.send(pace.due(sample), message);
                true
            });
        }
        if self.link.is_connected() {
            self.link_head.read(window, offset(Route::Link), |span| {
                self.conductor.play(span, |sample, pulse| {
                    self.link.send(pace.due(sample), pulse)
                });
            });
        }
        if self.osc.is_connected() {
            self.osc_head.read(window, offset(Route::Osc), |span| {
                self.newscast.play(span, routes.osc, lock, |sample, news| {
                    self.osc.send(pace.due(sample), news)
                });
            });
        }
    }

    /// Stops the receivers at once.
    pub fn hush(&mut self) {
        self.renew(None);
    }

    /// Stops the receivers and leaves the network, until the next block.
    pub fn rest(&mut self) {
        self.hush();
        self.link.gate.wanted.store(false, SeqCst);
        self.osc.gate.wanted.store(false, SeqCst);
        self.pace = Pace::default();
    }

    fn renew(&mut self, lease: Option<f64>) {
        if self.port.renew(lease) {
            self.voice = Voice::default();
        }
        if self.link.renew(lease) {
            (self.link_head, self.conductor) = Default::default();
        }
        if self.osc.renew(lease) {
            (self.osc_head, self.newscast) = Default::default();
        }
    }
}
