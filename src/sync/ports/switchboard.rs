//! Starts a courier for each route that is switched on, and tells the user how they are doing.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::courier::{self, serve};
use super::gate::{Gate, Inbox};
use super::osc::OscSocket;
use super::wires::Inboxes;
use super::{Addresses, RouteReport, RouteState, Wires, midi_port};
use crate::mutex::lock;
use crate::sync::Pulse;

/// How often the switches are looked at: the wait after switching a route on, against wake-ups.
const POLL: Duration = Duration::from_millis(100);

/// The routes that leave the process, as the editor and the saved state see them. When the last
/// clone goes, the receivers are stopped and the threads joined. Not for the audio thread.
#[derive(Clone)]
pub(crate) struct Ports(Arc<Switchboard>);

struct Switchboard {
    board: Arc<Board>,
    thread: Option<JoinHandle<()>>,
}

struct Board {
    addresses: Mutex<Addresses>,
    port: Arc<Gate>,
    link: Arc<Gate>,
    osc: Arc<Gate>,
    closing: AtomicBool,
}

impl Board {
    fn addresses(&self) -> Addresses {
        lock(&self.addresses).clone()
    }
}

impl Ports {
    /// Opens nothing until the wires ask for it.
    pub fn new() -> (Self, Wires) {
        let (wires, inboxes) = Wires::new();
        let board = Arc::new(Board {
            addresses: Mutex::default(),
            port: inboxes.port.gate.clone(),
            link: inboxes.link.gate.clone(),
            osc: inboxes.osc.gate.clone(),
            closing: AtomicBool::new(false),
        });
        let shared = board.clone();
        let thread = thread::Builder::new()
            .name("barline routes".into())
            .spawn(move || operate(&shared, inboxes));
        if let Err(error) = &thread {
            for gate in [&board.port, &board.link, &board.osc] {
                gate.report(no_thread(error));
            }
        }
        (
            Self(Arc::new(Switchboard {
                board,
                thread: thread.ok(),
            })),
            wires,
        )
    }

    pub fn report(&self) -> RouteReport {
        let board = &self.0.board;
        RouteReport {
            port: board.port.state(),
            link: board.link.state(),
            osc: board.osc.state(),
        }
    }

    pub fn addresses(&self) -> Addresses {
        self.0.board.addresses()
    }

    /// Routes whose address changes stop their old receivers and open anew.
    pub fn set_addresses(&self, new: Addresses) {
        let board = &self.0.board;
        let mut old = lock(&board.addresses);
        board
            .port
            .moved
            .fetch_or(old.midi_port != new.midi_port, SeqCst);
        board.osc.moved.fetch_or(
            old.osc_host != new.osc_host || old.osc_port != new.osc_port,
            SeqCst,
        );
        *old = new;
    }

    /// The names of the system's MIDI outputs, or why there are none.
    pub fn midi_ports() -> Result<Vec<String>, String> {
        midi_port::names()
    }
}

impl Drop for Switchboard {
    fn drop(&mut self) {
        self.board.closing.store(true, SeqCst);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            // A courier's panic has been printed, and must not take the host with it.
            let _ = thread.join();
        }
    }
}

fn operate(board: &Board, inboxes: Inboxes) {
    let (port, link, osc) = (
        Mutex::new(inboxes.port),
        Mutex::new(inboxes.link),
        Mutex::new(inboxes.osc),
    );
    let routes: [(&str, &Gate, &(dyn Fn() + Sync)); 3] = [
        ("barline port", &board.port, &|| {
            courier::raise_priority();
            with(&port, |inbox| {
                serve(inbox, || midi_port::open(&board.addresses().midi_port))
            });
        }),
        ("barline link", &board.link, &|| with(&link, serve_link)),
        ("barline osc", &board.osc, &|| {
            with(&osc, |inbox| {
                serve(inbox, || OscSocket::open(&board.addresses()))
            })
        }),
    ];
    thread::scope(|scope| {
        let mut couriers: [Option<thread::ScopedJoinHandle<()>>; 3] = Default::default();
        loop {
            let closing = board.closing.load(SeqCst);
            for ((name, gate, run), courier) in routes.into_iter().zip(&mut couriers) {
                if let Some(done) = courier.take_if(|courier| courier.is_finished()) {
                    let _ = done.join();
                }
                if closing {
                    gate.wanted.store(false, SeqCst);
                } else if courier.is_none() && gate.wanted.load(SeqCst) {
                    let spawned = thread::Builder::new()
                        .name(name.into())
                        .spawn_scoped(scope, run);
                    *courier = spawned.map_err(|error| gate.report(no_thread(&error))).ok();
                }
            }
            if closing && couriers.iter().all(Option::is_none) {
                return;
            }
            thread::park_timeout(if closing { courier::POLL } else { POLL });
        }
    });
}

fn with<M>(inbox: &Mutex<Inbox<M>>, run: impl FnOnce(&mut Inbox<M>)) {
    run(&mut lock(inbox));
}

#[cfg(feature = "link")]
fn serve_link(inbox: &mut Inbox<Option<Pulse>>) {
    serve(inbox, || Ok(super::link::Session::join()));
}

#[cfg(not(feature = "link"))]
fn serve_link(inbox: &mut Inbox<Option<Pulse>>) {
    inbox.gate.report(RouteState::Failed(
        "This build of Barline has no Ableton Link.".into(),
    ));
    while inbox.gate.wanted.load(SeqCst) {
        thread::sleep(POLL);
    }
    inbox.gate.report(RouteState::Off);
}

fn no_thread(error: &std::io::Error) -> RouteState {
    RouteState::Failed(format!("The system refused a thread: {error}."))
}
