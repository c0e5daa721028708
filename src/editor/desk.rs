//! The editor's way to the engine, whoever runs it.

use std::sync::{Arc, Mutex, MutexGuard};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::engine::{Controls, Engine, Gesture, Remote, Snapshot};
use crate::mutex::lock;
use crate::sync::{Addresses, Ports, RouteReport};

/// Changes of the controls that can wait for the next block. Any more are sent a moment later.
const WAITING: usize = 8;

/// What the engine runs in, which decides where its events can go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Clap,
    Vst3,
    Standalone,
}

/// The engine's state and controls. No method may wait for the audio thread.
pub(crate) trait Desk: Send + Sync {
    fn snapshot(&self) -> Snapshot;
    fn controls(&self) -> Controls;
    fn set_controls(&self, controls: Controls);
    fn gesture(&self, gesture: Gesture);
    fn routes(&self) -> RouteReport;
    fn addresses(&self) -> Addresses;
    fn set_addresses(&self, addresses: Addresses);
    fn wrapper(&self) -> Wrapper;
}

/// The desk of a program that runs the engine itself, with no host to keep its controls.
pub(crate) struct OwnDesk {
    remote: Remote,
    ports: Ports,
    outbox: Mutex<Outbox>,
}

struct Outbox {
    controls: Controls,
    sent: bool,
    queue: Producer<Controls>,
}

/// The audio thread's end of an [`OwnDesk`].
pub(crate) struct ControlsInbox {
    controls: Controls,
    queue: Consumer<Controls>,
}

impl OwnDesk {
    pub fn new(engine: &mut Engine, controls: Controls) -> (Arc<Self>, ControlsInbox) {
        let (producer, queue) = RingBuffer::new(WAITING);
        let outbox = Mutex::new(Outbox {
            controls,
            sent: true,
            queue: producer,
        });
        let desk = Self {
            remote: engine.remote(),
            ports: engine.ports(),
            outbox,
        };
        (Arc::new(desk), ControlsInbox { controls, queue })
    }

    fn outbox(&self) -> MutexGuard<'_, Outbox> {
        lock(&self.outbox)
    }
}

impl Outbox {
    fn send(&mut self) {
        self.sent = self.sent || self.queue.push(self.controls).is_ok();
    }
}

impl ControlsInbox {
    /// The controls as last set. Real-time safe.
    pub fn latest(&mut self) -> Controls {
        while let Ok(controls) = self.queue.pop() {
            self.controls = controls;
        }
        self.controls
    }
}

impl Desk for OwnDesk {
    fn snapshot(&self) -> Snapshot {
        self.remote.snapshot()
    }

    fn controls(&self) -> Controls {
        let mut outbox = self.outbox();
        outbox.send();
        outbox.controls
    }

    fn set_controls(&self, controls: Controls) {
        let mut outbox = self.outbox();
        (outbox.controls, outbox.sent) = (controls, false);
        outbox.send();
    }

    fn gesture(&self, gesture: Gesture) {
        self.remote.gesture(gesture);
    }

    fn routes(&self) -> RouteReport {
        self.ports.report()
    }

    fn addresses(&self) -> Addresses {
        self.ports.addresses()
    }

    fn set_addresses(&self, addresses: Addresses) {
        self.ports.set_addresses(addresses);
    }

    fn wrapper(&self) -> Wrapper {
        Wrapper::Standalone
    }
}
