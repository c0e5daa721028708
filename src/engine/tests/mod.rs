//! The engine's laws. Every block here is processed under `assert_no_alloc`.

mod listening;
mod manual;
mod routes;
mod spans;
mod take;
mod timeline;

use assert_no_alloc::{AllocDisabler, assert_no_alloc};

use super::*;
use crate::map::{PlacedBeat, TempoMap};
use crate::time::{Bpm, SampleRate, Seconds};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

const RATE: SampleRate = SampleRate::clamped(48_000.0);
const SECOND: usize = 48_000;

/// An engine, a host around it, and all that has come out.
struct Stage {
    engine: Engine,
    feed: Feed,
    controls: Controls,
    transport: Transport,
    block: usize,
    out: Log,
}

#[derive(Debug, Default, PartialEq)]
struct Log {
    now: usize,
    midi: Vec<(usize, Midi)>,
    beats: Vec<Beat>,
    spans: Vec<Span>,
    left: Vec<f32>,
    right: Vec<f32>,
    /// Whether the host's queue is full.
    full: bool,
}

impl Sink for Log {
    fn midi(&mut self, index: usize, message: Midi) -> bool {
        self.midi
            .extend((!self.full).then_some((self.now + index, message)));
        !self.full
    }

    fn beat(&mut self, beat: Beat) {
        self.beats.push(beat);
    }

    fn span(&mut self, span: &Span) {
        self.spans.push(*span);
    }
}

impl Log {
    fn samples_of(&self, wanted: Midi) -> Vec<usize> {
        self.midi
            .iter()
            .filter(|sent| sent.1 == wanted)
            .map(|sent| sent.0)
            .collect()
    }

    fn ticks(&self) -> Vec<usize> {
        self.samples_of(Midi::Tick)
    }

    /// Start, Stop, Song Position and Continue.
    fn transport(&self) -> Vec<(usize, Midi)> {
        let moves = |sent: &(usize, Midi)| {
            matches!(
                sent.1,
                Midi::Start | Midi::Stop | Midi::Continue | Midi::SongPosition(_)
            )
        };
        self.midi.iter().copied().filter(moves).collect()
    }

    fn beat_samples(&self) -> Vec<usize> {
        self.beats.iter().map(|beat| beat.sample as usize).collect()
    }
}

impl Stage {
    fn new(source: Source) -> Self {
        let mut engine = Engine::new(RATE);
        Self {
            feed: engine.feed(),
            engine,
            controls: Controls {
                source,
                ..Controls::default()
            },
            transport: Transport::default(),
            block: 512,
            out: Log::default(),
        }
    }

    fn manual(bpm: f64) -> Self {
        let mut stage = Self::new(Source::Manual);
        stage.controls.tempo = Some(Bpm::clamped(bpm));
        stage
    }

    /// Playing `map` from time zero.
    fn map(map: TempoMap) -> Self {
        let mut stage = Self::new(Source::Map);
        stage.engine.set_map(map);
        stage.transport = Transport::playing(Seconds::ZERO);
        stage
    }

    fn rest(&mut self, frames: usize) -> &Log {
        self.play(&vec![0.0; frames])
    }

    fn play(&mut self, audio: &[f32]) -> &Log {
        for block in audio.chunks(self.block) {
            let (mut left, mut right) = (block.to_vec(), block.to_vec());
            self.out.midi.reserve(4096);
            self.out.beats.reserve(1024);
            self.out.spans.reserve(block.len());
            let stereo = Block::stereo(&mut left, &mut right).at(self.transport);
            assert_no_alloc(|| self.engine.process(stereo, &self.controls, &mut self.out));
            self.out.now += block.len();
            self.out.left.extend(left);
            self.out.right.extend(right);
            self.move_playhead(Seconds(block.len() as f64 / RATE.get()));
        }
        &self.out
    }

    fn move_playhead(&mut self, passed: Seconds) {
        let Transport {
            playing: true,
            position: Some(position),
            cycle,
            tempo,
            ..
        } = &mut self.transport
        else {
            return;
        };
        let before = *position;
        *position += passed;
        if let Some((start, end)) =
            cycle.filter(|(_, end)| before < *end && position.0 > end.0 - 1e-9)
        {
            *position = start + Seconds(((*position - end).0 + 1e-9) % (end - start).0 - 1e-9);
        }
        if let Some(host) = tempo {
            *host = HostTempo::new(
                host.bpm,
                host.signature,
                host.position + host.bpm.quarters(*position - before),
            );
        }
    }
}

/// Bars of 4/4 from `start`, with beats of these lengths in seconds.
fn map_of(start: f64, lengths: impl IntoIterator<Item = f64>) -> TempoMap {
    let mut time = start;
    let beats = lengths.into_iter().zip(0..).map(|(length, index)| {
        time += length;
        PlacedBeat::new(Seconds(time - length), Some(index % 4 + 1))
    });
    TempoMap::from_beats(&beats.collect::<Vec<_>>(), crate::map::Source::User).unwrap()
}

fn gaps(samples: &[usize]) -> Vec<usize> {
    samples.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The law that receivers live by: a beat falls on every 24th tick.
fn assert_ticks_count_the_beats(out: &Log) {
    let counted: Vec<usize> = out.ticks().into_iter().step_by(24).collect();
    assert_eq!(counted, out.beat_samples());
}
