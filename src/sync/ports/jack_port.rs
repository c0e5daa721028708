//! A MIDI output on a JACK server, for where there is no ALSA sequencer or the receiver is there.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use jack::{
    AsyncClient, Client, ClientOptions, ClientStatus, Control, Frames, MidiOut, Port, ProcessScope,
    RawMidi,
};
use rtrb::{Consumer, Producer, RingBuffer};

use super::MidiPort;
use super::courier::POLL;
use super::receiver::Cable;

const CAPACITY: usize = 256;
/// How long closing waits for the server to take the last messages, Stop among them.
const FLUSH: Duration = Duration::from_millis(500);

struct Stamped {
    frame: Frames,
    bytes: [u8; 3],
    length: usize,
}

pub(super) struct JackPort {
    client: AsyncClient<Watch, Writer>,
    queue: Producer<Stamped>,
    gone: Arc<AtomicBool>,
}

impl JackPort {
    pub fn open() -> Result<Self, String> {
        let refused = |error| format!("JACK refused the port: {error}.");
        let (client, _) = Client::new(MidiPort::OWN_NAME, ClientOptions::NO_START_SERVER)
            .map_err(|_| "No JACK server is running.".to_owned())?;
        let port = client
            .register_port("out", MidiOut::default())
            .map_err(refused)?;
        let (queue, waiting) = RingBuffer::new(CAPACITY);
        let gone = Arc::<AtomicBool>::default();
        let client = client
            .activate_async(Watch(gone.clone()), Writer { port, waiting })
            .map_err(refused)?;
        Ok(Self {
            client,
            queue,
            gone,
        })
    }
}

impl Cable for JackPort {
    fn write(&mut self, message: &[u8]) -> Result<(), String> {
        let client = self.client.as_client();
        let mut bytes = [0; 3];
        bytes[..message.len()].copy_from_slice(message);
        // One period on is the earliest frame that keeps the spacing of the messages.
        let frame = client.frame_time().wrapping_add(client.buffer_size());
        let queued = self.queue.push(Stamped {
            frame,
            bytes,
            length: message.len(),
        });
        queued.map_err(|_| "The JACK server takes no MIDI.".into())
    }

    fn check(&mut self) -> Result<String, String> {
        if self.gone.load(Ordering::Relaxed) {
            return Err("The JACK server has stopped.".into());
        }
        Ok(format!("{}:out on JACK", self.client.as_client().name()))
    }
}

impl Drop for JackPort {
    fn drop(&mut self) {
        let began = Instant::now();
        while self.queue.slots() < CAPACITY && began.elapsed() < FLUSH {
            std::thread::sleep(POLL);
        }
        // The receivers read in the same cycle, which must end before the port goes.
        std::thread::sleep(50 * POLL);
    }
}

struct Watch(Arc<AtomicBool>);

impl jack::NotificationHandler for Watch {
    // SAFETY: this may run as a signal handler, and only stores to an atomic.
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.store(true, Ordering::Relaxed);
    }
}

struct Writer {
    port: Port<MidiOut>,
    waiting: Consumer<Stamped>,
}

impl jack::ProcessHandler for Writer {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let mut writer = self.port.writer(scope);
        let mut time = 0;
        while let Ok(next) = self.waiting.peek() {
            let ahead = next.frame.wrapping_sub(scope.last_frame_time()) as i32;
            time = time.max(ahead.max(0) as Frames);
            let bytes = &next.bytes[..next.length];
            if time >= scope.n_frames() || writer.write(&RawMidi { time, bytes }).is_err() {
                break;
            }
            let _ = self.waiting.pop();
        }
        Control::Continue
    }
}
