//! The thread that takes one route's messages to its outlet, each when it is due.

use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::Duration;

use super::RouteState;
use super::gate::{Gate, Inbox};

/// The longest sleep while sending. The audio thread cannot wake the courier, so a message must be
/// queued this long before it is due; shorter costs more wake-ups.
pub(super) const POLL: Duration = Duration::from_millis(1);
/// Seconds between looks at an outlet, and between tries to open one. Shorter finds a replugged
/// device sooner and asks the system more often.
const CHECK_EVERY: f64 = 0.5;

/// Where messages leave. An error is a sentence for the user, after which the outlet is reopened.
pub(super) trait Outlet {
    type Message;

    /// Sends a message that was due `late` ago.
    fn send(&mut self, message: Self::Message, late: Duration) -> Result<(), String>;

    /// Stops whatever this outlet has started.
    fn silence(&mut self);

    /// Checks that the other end is still there, and says what it is.
    fn check(&mut self) -> Result<String, String>;
}

/// Serves a route until it is switched off, opening its outlet again whenever that fails.
pub(super) fn serve<O: Outlet>(
    inbox: &mut Inbox<O::Message>,
    mut open: impl FnMut() -> Result<O, String>,
) {
    let gate = inbox.gate.clone();
    while gate.wanted.load(SeqCst) {
        gate.moved.store(false, SeqCst);
        let outcome = open().and_then(|mut outlet| {
            let outcome = deliver(inbox, &mut outlet);
            gate.open.store(false, SeqCst);
            outlet.silence();
            outcome
        });
        if let Err(reason) = outcome {
            gate.report(RouteState::Failed(reason));
            let retry = gate.now() + CHECK_EVERY;
            while stays(&gate) && gate.now() < retry {
                sleep(20 * POLL);
            }
        }
    }
    gate.report(RouteState::Off);
}

fn stays(gate: &Gate) -> bool {
    gate.wanted.load(SeqCst) && !gate.moved.load(SeqCst)
}

fn deliver<O: Outlet>(
    Inbox { gate, queue }: &mut Inbox<O::Message>,
    outlet: &mut O,
) -> Result<(), String> {
    gate.report(RouteState::Sending(outlet.check()?));
    gate.hang_up();
    gate.open.store(true, SeqCst);
    let mut checked = gate.now();
    // The call whose messages the receivers last had.
    let mut serving = None;
    while stays(gate) {
        let now = gate.now();
        // Looking at the queue first means that a message is never newer than the call.
        let next = queue.peek().ok().map(|due| (due.call, due.at - now));
        if serving.is_some() && now > gate.lease.load(SeqCst) {
            gate.hang_up();
        }
        let call = gate.call();
        if serving.take_if(|serving| *serving != call).is_some() {
            outlet.silence();
        }
        match next {
            Some((of, wait)) if of != call || wait <= 0.0 => {
                if let Some(due) = queue.pop().ok().filter(|_| of == call) {
                    serving = Some(call);
                    outlet.send(due.message, Duration::from_secs_f64(-wait))?;
                }
            }
            Some((_, wait)) if wait < 2.0 * POLL.as_secs_f64() => {
                sleep(Duration::from_secs_f64(wait))
            }
            _ if now > checked + CHECK_EVERY => {
                checked = now;
                gate.report(RouteState::Sending(outlet.check()?));
            }
            _ => sleep(POLL),
        }
    }
    Ok(())
}

/// Asks for real-time scheduling of this thread. A system that refuses costs only steadiness.
pub(super) fn raise_priority() {
    #[cfg(unix)]
    // SAFETY: `sched_param` is plain integers, for which zero is valid, and both calls only read
    // their arguments.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        // The lowest real-time priority: above every ordinary thread and below the audio's.
        parameters.sched_priority = libc::sched_get_priority_min(libc::SCHED_FIFO);
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters);
    }
}
