//! The engine: from a block of audio, through the leading source, to every route.

use std::sync::Arc;

use rtrb::Consumer;

use super::feed::Recorder;
use super::footswitch::Footswitch;
use super::sources::Sources;
use super::{
    AudioOut, Beat, Block, Controls, Feed, Gesture, Heard, Lock, Pulse, Remote, Routes, Sink,
    Snapshot, Source,
};
use crate::listen::vectorised;
use crate::map::TempoMap;
#[cfg(feature = "plugin")]
use crate::sync::Ports;
use crate::sync::{AudioRoute, EventRoute, Gait, Grid, Head, Wires};
use crate::time::{Frames, SampleRate, Seconds};

/// The most samples handled at a time. It bounds what waits in the queues, whatever the block.
const CHUNK: usize = 1024;
/// How long the level takes to fall to a third.
const LEVEL_FALL: Seconds = Seconds(0.3);
/// A level below this, -80 dB, reads as none.
const LEVEL_FLOOR: f32 = 1e-4;

/// Follows a source of tempo and drives every route. It holds only what the audio thread may touch.
///
/// [`Engine::new`] and [`Engine::set_map`] allocate. The other public calls are real-time safe, and
/// what comes out does not depend on how the audio is cut into blocks.
pub struct Engine {
    /// Samples processed so far.
    now: i64,
    sources: Sources,
    footswitch: Footswitch,
    /// Reads the course at the band's own time, for the sink, the take and the editor.
    head: Head,
    beats: Grid,
    pulse: Option<Pulse>,
    level: f32,
    events: EventRoute,
    audio: AudioRoute,
    wires: Option<Wires>,
    recorder: Recorder,
    remote: Remote,
    gestures: Consumer<Gesture>,
}

impl Engine {
    /// An engine that has heard nothing. It starts no thread and opens no port.
    pub fn new(rate: SampleRate) -> Self {
        let (remote, gestures) = Remote::new();
        Self {
            now: 0,
            sources: Sources::new(rate),
            footswitch: Footswitch::new(),
            head: Head::default(),
            beats: Grid::default(),
            pulse: None,
            level: 0.0,
            events: EventRoute::new(),
            audio: AudioRoute::new(rate),
            wires: None,
            recorder: Recorder::default(),
            remote,
            gestures,
        }
    }

    /// Forgets the pulse. Stop and the end of a sounding note open the next block.
    pub fn reset(&mut self) {
        self.footswitch.reset();
        while self.gestures.pop().is_ok() {}
        self.lead_with(self.sources.leading);
    }

    /// Makes a gesture on the first sample of the next block.
    pub fn gesture(&mut self, gesture: Gesture) {
        self.footswitch.press(gesture);
    }

    /// Gives [`Source::Map`] its map, from the next block on. Not real-time safe.
    pub fn set_map(&mut self, map: TempoMap) {
        self.sources.stand.put(Arc::new(map));
    }

    /// The state at the end of the last block.
    pub fn lock(&self) -> Lock {
        self.sources.certainty(self.pulse).0
    }

    /// Listens to `block`, writes the audio output into it and gives `sink` its events.
    pub fn process(&mut self, mut block: Block, controls: &Controls, sink: &mut impl Sink) {
        let frames = block.left.len();
        if frames == 0 {
            return;
        }
        if controls.source != self.sources.leading {
            self.lead_with(controls.source);
        }
        self.sources.locate(self.now, controls, &block.transport);
        self.recorder.tell(controls.follow);
        if let Some(wires) = &mut self.wires {
            wires.begin(
                self.now,
                frames,
                self.sources.rate,
                &controls.routes,
                block.transport.offline,
            );
            if controls.bypass {
                wires.hush();
            }
        }

        let start = self.now;
        let mut offset = 0;
        while offset < frames {
            self.obey(offset, controls);
            let wrap = self
                .sources
                .playhead
                .wrap_before(self.now, start + frames as i64);
            let cuts = [
                self.footswitch.next_move(),
                wrap.map(|wrap| (wrap - start) as usize),
            ];
            let end = cuts
                .into_iter()
                .flatten()
                .fold(frames.min(offset + CHUNK), usize::min);
            self.listen(&block, offset, end, controls.sidechain);
            self.play(&mut block, offset, end - offset, controls, sink);
            (offset, self.now) = (end, start + end as i64);
            if wrap == Some(self.now) {
                self.sources.wrap(self.now);
            }
        }
        self.footswitch.end_block();
        self.publish();
    }

    /// Takes a footswitch's MIDI message for the sample at `index` of the next block. Give them in
    /// order of time.
    pub fn receive(&mut self, index: usize, message: [u8; 3]) {
        self.footswitch.receive(index, message);
    }

    /// Resets for another sample rate, keeping the channels to other threads. Allocates.
    pub(crate) fn set_rate(&mut self, rate: SampleRate) {
        if rate != self.sources.rate {
            self.sources.set_rate(rate, self.now);
            self.audio = AudioRoute::new(rate);
        }
        self.rest();
    }

    /// Resets and leaves the network, because no blocks will come for a while.
    pub(crate) fn rest(&mut self) {
        self.reset();
        if let Some(wires) = &mut self.wires {
            wires.rest();
        }
        self.level = 0.0;
        self.remote.publish(Snapshot::default());
    }

    pub(crate) fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// The channels for a take, in place of any earlier ones. Allocates.
    pub(crate) fn feed(&mut self) -> Feed {
        let (recorder, feed) = Recorder::new(self.sources.stand.clone());
        self.recorder = recorder;
        feed
    }

    /// Makes the MIDI port, Link and OSC available, for as long as the result is kept.
    /// Starts a thread.
    #[cfg(feature = "plugin")]
    pub(crate) fn ports(&mut self) -> Ports {
        let (ports, wires) = Ports::new();
        self.wires = Some(wires);
        ports
    }

    fn lead_with(&mut self, source: Source) {
        self.sources.start(source, self.now);
        self.head.lift();
        self.pulse = None;
        self.events.hush(self.now);
        self.audio.hush();
        if let Some(wires) = &mut self.wires {
            wires.hush();
        }
    }

    /// Passes on the settings and the gestures that are due by the block's sample at `offset`.
    fn obey(&mut self, offset: usize, controls: &Controls) {
        let set = |sources: &mut Sources, footswitch: &Footswitch| {
            let mut settings = controls.follow;
            settings.hold |= footswitch.holding;
            sources.set_follower(settings);
        };
        set(&mut self.sources, &self.footswitch);
        while let Some(gesture) = (self.gestures.pop().ok())
            .or_else(|| self.footswitch.gesture_by(offset, controls.pedal))
        {
            self.sources.gesture(gesture, self.now);
        }
        set(&mut self.sources, &self.footswitch);
    }

    fn listen(&mut self, block: &Block, offset: usize, end: usize, sidechain: bool) {
        let main: [&[f32]; 2] = [
            block.left,
            if block.right.is_empty() {
                block.left
            } else {
                block.right
            },
        ];
        let heard = block
            .sidechain
            .filter(|_| sidechain)
            .unwrap_or(main)
            .map(|channel| &channel[offset..end]);
        self.sources.advance(self.now, heard, &mut self.recorder);

        let peak = peak(heard[0]).max(peak(heard[1]));
        let passed = self.sources.rate.seconds(Frames((end - offset) as f64));
        let level = peak.max(self.level / (1.0 + (passed / LEVEL_FALL) as f32));
        self.level = if level < LEVEL_FLOOR { 0.0 } else { level };
    }

    fn play(
        &mut self,
        block: &mut Block,
        offset: usize,
        frames: usize,
        controls: &Controls,
        sink: &mut impl Sink,
    ) {
        let sources = &self.sources;
        let window = sources.window(self.now, offset, frames);
        self.head.read(&window, Some(0.0), |span| {
            sink.span(span);
            self.pulse = span
                .line
                .map(|line| Pulse::on(&line, (span.end() - 1) as f64));
            for mark in self.beats.beats(span) {
                let Some(line) = &span.line else { return };
                let (position, bpm, signature) = (mark.index as u32 + 1, line.bpm, line.signature);
                let running = line.gait == Gait::Running;
                sink.beat(Beat {
                    sample: mark.sample as u64,
                    position,
                    bpm,
                    signature,
                    running,
                });
                if running && matches!(sources.leading, Source::Listen | Source::Host) {
                    let at = sources.playhead.stamp(line.frame_of(mark.position));
                    self.recorder.record(Heard::Beat {
                        at,
                        position,
                        signature,
                        bpm,
                        source: sources.leading,
                    });
                }
            }
        });

        let mut routes = controls.routes;
        if controls.bypass {
            routes = Routes {
                clock: false,
                beat_notes: false,
                controllers: false,
                audio: AudioOut::Through,
                ..routes
            };
        }
        self.events
            .play(&window, sources.rate, &routes, |index, message| {
                sink.midi(index, message)
            });
        self.audio.play(&window, &routes, block.left, block.right);
        if let Some(wires) = &mut self.wires {
            wires.play(
                &window,
                sources.rate,
                &routes,
                lock_word(sources.certainty(self.pulse).0),
            );
        }
    }

    fn publish(&self) {
        let sources = &self.sources;
        let (lock, confidence) = sources.certainty(self.pulse);
        let stamp = sources.playhead.stamp(self.now as f64);
        let playhead = match sources.leading {
            _ if stamp.placed => Some(stamp.time),
            Source::Map | Source::Host => sources.playhead.standing(),
            Source::Listen | Source::Manual => Some(stamp.time + sources.stand.own_time_shift()),
        };
        self.remote.publish(Snapshot {
            pulse: self.pulse,
            lock,
            confidence,
            level: self.level,
            playhead,
            host_playing: stamp.placed,
            held: self.footswitch.holding,
        });
    }
}

/// The lock state as OSC and the status line spell it.
pub(crate) fn lock_word(lock: Lock) -> &'static str {
    match lock {
        Lock::Idle => "idle",
        Lock::Finding => "finding",
        Lock::Locked => "locked",
        Lock::Coasting => "coasting",
    }
}

vectorised! {
    /// Up to full scale. Sizes are ordered as their bits are, and integers cost the same for denormals.
    fn peak(samples: &[f32]) -> f32 {
        let highest = samples.iter().fold(0, |highest, sample| sample.abs().to_bits().max(highest));
        f32::from_bits(highest.min(1_f32.to_bits()))
    }
}
