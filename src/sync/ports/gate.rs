//! What the audio thread and one route's courier share.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use atomic_float::AtomicF64;
use rtrb::{Consumer, Producer, RingBuffer};

use crate::mutex::lock;

/// Messages on their way to a courier: several seconds of a fast clock.
const CAPACITY: usize = 1024;

/// How a route is doing, in words for the user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum RouteState {
    #[default]
    Off,
    /// Where it sends to.
    Sending(String),
    /// Why it cannot. It keeps trying.
    Failed(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct RouteReport {
    pub port: RouteState,
    pub link: RouteState,
    pub osc: RouteState,
}

/// A message and when to send it.
pub(super) struct Due<M> {
    /// In seconds of [`Gate::now`].
    pub at: f64,
    pub call: u32,
    pub message: M,
}

pub(super) struct Gate {
    epoch: Instant,
    /// The route is switched on.
    pub wanted: AtomicBool,
    /// The outlet is ready for messages.
    pub open: AtomicBool,
    /// The outlet must be opened anew, at another address.
    pub moved: AtomicBool,
    /// Numbers an unbroken run of messages. Either side moves it on to drop what is queued: the
    /// courier then stops the receivers, and the audio thread starts them afresh.
    call: AtomicU32,
    /// When the courier may take it that the host has stopped calling.
    pub lease: AtomicF64,
    state: Mutex<RouteState>,
}

impl Gate {
    /// Seconds on the clock that messages are stamped by.
    pub fn now(&self) -> f64 {
        self.epoch.elapsed().as_secs_f64()
    }

    pub fn call(&self) -> u32 {
        self.call.load(SeqCst)
    }

    pub fn hang_up(&self) {
        self.call.fetch_add(1, SeqCst);
    }

    /// Not for the audio thread.
    pub fn state(&self) -> RouteState {
        lock(&self.state).clone()
    }

    /// Not for the audio thread.
    pub fn report(&self, state: RouteState) {
        *lock(&self.state) = state;
    }
}

/// The audio thread's end of a route.
pub(super) struct Sender<M> {
    pub gate: Arc<Gate>,
    queue: Producer<Due<M>>,
    /// The call that is being made, if the courier is listening.
    call: Option<u32>,
}

/// The courier's end of a route.
pub(super) struct Inbox<M> {
    pub gate: Arc<Gate>,
    pub queue: Consumer<Due<M>>,
}

/// Both ends of a new route, whose clock counts from `epoch`.
pub(super) fn route<M>(epoch: Instant) -> (Sender<M>, Inbox<M>) {
    let (producer, consumer) = RingBuffer::new(CAPACITY);
    let gate = Arc::new(Gate {
        epoch,
        wanted: AtomicBool::new(false),
        open: AtomicBool::new(false),
        moved: AtomicBool::new(false),
        call: AtomicU32::new(0),
        lease: AtomicF64::new(0.0),
        state: Mutex::default(),
    });
    let sender = Sender {
        gate: Arc::clone(&gate),
        queue: producer,
        call: None,
    };
    (
        sender,
        Inbox {
            gate,
            queue: consumer,
        },
    )
}

impl<M> Sender<M> {
    /// Begins a block, with a `lease` if messages may be sent. Says whether the receivers have
    /// been stopped or replaced since the last, so that they know nothing.
    pub fn renew(&mut self, lease: Option<f64>) -> bool {
        match lease {
            Some(lease) => self.gate.lease.store(lease, SeqCst),
            None if self.call.is_some() => self.gate.hang_up(),
            None => {}
        }
        let call = (lease.is_some() && self.gate.open.load(SeqCst)).then(|| self.gate.call());
        std::mem::replace(&mut self.call, call) != call
    }

    pub fn is_connected(&self) -> bool {
        self.call.is_some()
    }

    pub fn send(&mut self, at: f64, message: M) {
        if let Some(call) = self.call
            && self.queue.push(Due { at, call, message }).is_err()
        {
            self.gate.hang_up();
        }
    }
}
