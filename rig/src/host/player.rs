//! A plugin on the host's audio thread.

use std::collections::VecDeque;

use anyhow::{Result, ensure};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

use super::{Host, Transport, real_time};

/// A MIDI message from the plugin. A CLAP note is given as its MIDI bytes, and SysEx as `F0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// Counted from activation.
    pub sample: u64,
    pub bytes: [u8; 3],
}

/// An event for the plugin.
#[derive(Clone, Copy, Debug)]
pub enum Input {
    Parameter(ClapId, f64),
    Midi([u8; 3]),
    /// The playhead from this sample on, sent inside the block.
    Transport(Transport),
}

impl Input {
    pub(super) fn push_to(self, events: &mut EventBuffer, time: u32) {
        match self {
            Self::Parameter(id, value) => {
                events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value))
            }
            Self::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Self::Transport(transport) => events.push(&transport.event(time)),
        }
    }
}

/// What came out. In mono, `right` is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Output {
    pub events: Vec<Event>,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

/// Plays audio through an active plugin. Each call goes on where the last ended.
pub struct Player {
    /// The playhead, or none for a host without one.
    pub transport: Option<Transport>,
    /// How many events the host takes in one block.
    pub room: usize,
    /// What the sidechain will carry from the next sample on, and then silence.
    pub sidechain: VecDeque<f32>,
    processor: StartedPluginAudioProcessor<Host>,
    rate: f64,
    layout: (usize, bool),
    now: u64,
    planned: VecDeque<(u64, Input)>,
    ports: [AudioPorts; 2],
}

impl Player {
    pub const LONGEST_BLOCK: usize = 8192;

    pub(super) fn new(
        processor: StartedPluginAudioProcessor<Host>,
        rate: f64,
        layout: (usize, bool),
    ) -> Self {
        Self {
            transport: None,
            room: usize::MAX,
            sidechain: VecDeque::new(),
            processor,
            rate,
            layout,
            now: 0,
            planned: VecDeque::new(),
            ports: [
                AudioPorts::with_capacity(4, 2),
                AudioPorts::with_capacity(2, 1),
            ],
        }
    }

    pub(super) fn stop(self) -> StoppedPluginAudioProcessor<Host> {
        self.processor.stop_processing()
    }

    /// The samples played so far.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Sends `input` on a sample, or as soon as can be if that has passed.
    pub fn plan(&mut self, sample: u64, input: Input) {
        let place = self.planned.partition_point(|earlier| earlier.0 <= sample);
        self.planned.insert(place, (sample, input));
    }

    pub fn reset(&mut self) {
        real_time::during(true, || self.processor.reset());
    }

    /// Plays in blocks of one size.
    pub fn play(&mut self, left: &[f32], right: &[f32], block: usize) -> Result<Output> {
        ensure!(block > 0, "empty blocks never reach the end");
        self.play_in(left, right, || block)
    }

    /// Plays in blocks of the sizes that `next_size` gives, which may be 0.
    pub fn play_in(
        &mut self,
        left: &[f32],
        right: &[f32],
        mut next_size: impl FnMut() -> usize,
    ) -> Result<Output> {
        ensure!(left.len() == right.len(), "the channels differ in length");
        let mut output = Output::default();
        let mut done = 0;
        while done < left.len() {
            let end = left.len().min(done + next_size().min(Self::LONGEST_BLOCK));
            self.block([&left[done..end], &right[done..end]], &mut output)?;
            done = end;
        }
        Ok(output)
    }

    fn block(&mut self, input: [&[f32]; 2], output: &mut Output) -> Result<()> {
        let frames = input[0].len();
        let (channels, sidechain) = self.layout;
        let mut inputs = vec![
            input[..channels]
                .iter()
                .map(|channel| channel.to_vec())
                .collect::<Vec<_>>(),
        ];
        if sidechain {
            let samples = (0..frames).map(|_| self.sidechain.pop_front().unwrap_or(0.0));
            inputs.push(vec![samples.collect(); channels]);
        }
        // Whatever the plugin leaves unwritten shows.
        let mut outputs = vec![vec![f32::NAN; frames]; channels];

        let transport = self.transport.map(|transport| transport.event(0));
        let mut events = EventBuffer::new();
        let mut moving_from = 0;
        while let Some((sample, input)) = self
            .planned
            .pop_front_if(|next| next.0 < self.now + frames as u64)
        {
            let time = sample.saturating_sub(self.now);
            input.push_to(&mut events, time as u32);
            if let Input::Transport(transport) = input {
                (self.transport, moving_from) = (Some(transport), time as usize);
            }
        }

        let [input_ports, output_ports] = &mut self.ports;
        let first = output.events.len();
        let mut queue = Queue {
            events: &mut output.events,
            now: self.now,
            room: self.room,
        };
        let audio_in =
            input_ports.with_input_buffers(inputs.iter_mut().map(|port| AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(
                    port.iter_mut().map(InputChannel::variable),
                ),
            }));
        let mut audio_out = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(
                outputs.iter_mut().map(Vec::as_mut_slice),
            ),
        }]);
        let (events_in, mut events_out) =
            (events.as_input(), OutputEvents::from_buffer(&mut queue));
        // A debug build of nice-plug logs an empty block, and never passes it to the plugin.
        real_time::during(frames > 0, || {
            self.processor.process(
                &audio_in,
                &mut audio_out,
                &events_in,
                &mut events_out,
                Some(self.now),
                transport.as_ref(),
            )
        })?;

        self.now += frames as u64;
        let sent = &output.events[first..];
        ensure!(
            sent.is_sorted_by_key(|event| event.sample),
            "the plugin's events are out of order"
        );
        ensure!(
            sent.last().is_none_or(|event| event.sample < self.now),
            "an event lies beyond its block"
        );
        if let Some(transport) = &mut self.transport {
            transport.advance((frames - moving_from) as f64 / self.rate);
        }
        for (all, block) in [&mut output.left, &mut output.right]
            .into_iter()
            .zip(outputs)
        {
            all.extend(block);
        }
        Ok(())
    }
}

struct Queue<'a> {
    events: &'a mut Vec<Event>,
    now: u64,
    room: usize,
}

impl OutputEventBuffer for Queue<'_> {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        self.room = self.room.checked_sub(1).ok_or(TryPushError::new())?;
        let note = |status: u8, at: Pckn, velocity: f64| {
            [
                status | at.raw_channel() as u8,
                at.raw_key() as u8,
                (velocity * 127.0).round() as u8,
            ]
        };
        let bytes = match event.as_core_event() {
            Some(CoreEventSpace::Midi(midi)) => midi.data(),
            Some(CoreEventSpace::MidiSysEx(_)) => [0xF0, 0, 0],
            Some(CoreEventSpace::NoteOn(on)) => note(0x90, on.pckn(), on.velocity()),
            Some(CoreEventSpace::NoteOff(off)) => note(0x80, off.pckn(), off.velocity()),
            _ => return Ok(()),
        };
        let sample = self.now + u64::from(event.header().time());
        real_time::during(false, || self.events.push(Event { sample, bytes }));
        Ok(())
    }
}
