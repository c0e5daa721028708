//! Wakes the window when something in view changes, so that it need not repaint to find out.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::live::{beat_of, meter_steps};
use super::{Desk, View};
use crate::engine::{Controls, Lock, Pulse};
use crate::sync::{Addresses, RouteReport};
use crate::take::Take;
use crate::time::Seconds;

/// How often it looks. Once woken, the editor asks for its own frames while anything glides.
const INTERVAL: Duration = Duration::from_millis(25);

/// A thread that watches for as long as this is kept.
pub(crate) struct Watch(Option<(Sender<()>, JoinHandle<()>)>);

/// As much of the engine and the take as one view shows.
#[derive(Debug, PartialEq)]
pub(super) struct Glance {
    controls: Controls,
    lock: (Lock, bool, bool),
    count: Option<(i64, u32, i64)>,
    news: (Option<&'static str>, Option<String>),
    detail: Detail,
}

#[derive(Debug, PartialEq)]
enum Detail {
    Live(Option<Pulse>, u32, u32),
    Map(u64, Option<Seconds>),
    Outputs(RouteReport, Addresses),
}

impl Glance {
    pub fn at(desk: &dyn Desk, take: &Take, view: u8) -> Self {
        let (live, kept) = (desk.snapshot(), take.snapshot());
        let detail = if view == View::Live as u8 {
            Detail::Live(
                live.pulse,
                meter_steps(live.level),
                (live.confidence * 100.0).round() as u32,
            )
        } else if view == View::Map as u8 {
            Detail::Map(kept.revision, live.playhead)
        } else {
            Detail::Outputs(desk.routes(), desk.addresses())
        };
        Self {
            controls: desk.controls(),
            lock: (live.lock, live.held, live.level > 0.0),
            count: live.pulse.map(|pulse| {
                (
                    pulse.bar,
                    beat_of(&pulse),
                    (pulse.bpm.get() * 10.0).round() as i64,
                )
            }),
            news: (kept.busy, kept.notice.clone()),
            detail,
        }
    }
}

impl Watch {
    pub(super) fn start(
        desk: Arc<dyn Desk>,
        take: Take,
        view: Arc<AtomicU8>,
        wake: impl Fn() + Send + 'static,
    ) -> Self {
        let (stop, stopped) = mpsc::channel();
        let watch = move || {
            let mut seen = None;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let glance = Some(Glance::at(&*desk, &take, view.load(Ordering::Relaxed)));
                if glance != seen {
                    seen = glance;
                    wake();
                }
            }
        };
        // Without the thread the window still repaints under the pointer.
        let thread = thread::Builder::new()
            .name("barline-watch".into())
            .spawn(watch);
        Self(thread.ok().map(|thread| (stop, thread)))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
