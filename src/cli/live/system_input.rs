//! The system's audio input, with its default output for a click or pulses, and a MIDI input.

use std::any::Any;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedBufferSize, SupportedStreamConfig,
};
use midir::{MidiInput, MidiInputConnection};
use rtrb::{Consumer, Producer, RingBuffer};

use super::stage::{Input, Stage};
use super::{Failure, is_called, warn};
use crate::time::SampleRate;

/// The block that is asked for. Shorter makes every route earlier, and dropouts likelier.
const BLOCK: u32 = 256;
/// The most frames that are processed at a time, and that may wait for the output.
const MOST_FRAMES: usize = 4096;

pub(super) struct SystemInput {
    device: Device,
    config: SupportedStreamConfig,
}

pub(super) fn names() -> Result<Vec<String>, String> {
    let devices = cpal::default_host()
        .input_devices()
        .map_err(|error| format!("{error}."))?;
    Ok(devices.map(|device| name_of(&device)).collect())
}

fn name_of(device: &Device) -> String {
    let name = device
        .description()
        .map(|description| description.name().to_owned());
    let id = device.id().map(|id| format!("({id})"));
    [name, id]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}

impl SystemInput {
    pub fn open(part: Option<&str>) -> Result<Self, Failure> {
        let host = cpal::default_host();
        let device = match part {
            None => host.default_input_device(),
            Some(part) => host
                .input_devices()?
                .find(|device| is_called(&name_of(device), part)),
        };
        let device = device.ok_or_else(|| match part {
            None => Failure::new("this computer has no audio input"),
            Some(part) => Failure::new(format_args!(
                "no audio input is called {part:?}; barline live --list shows those there are"
            )),
        })?;
        let config = device.default_input_config().map_err(unopened)?;
        Ok(Self { device, config })
    }
}

fn unopened(error: cpal::Error) -> Failure {
    Failure::new(format_args!(
        "the audio input cannot be opened ({error}); barline live --list shows the others"
    ))
}

fn with_short_blocks(config: &SupportedStreamConfig) -> StreamConfig {
    let buffer_size = match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => BufferSize::Fixed(BLOCK.max(min).min(max)),
        SupportedBufferSize::Unknown => BufferSize::Default,
    };
    StreamConfig {
        buffer_size,
        ..config.config()
    }
}

impl Input for SystemInput {
    fn rate(&self) -> SampleRate {
        SampleRate::clamped(self.config.sample_rate().into())
    }

    fn start(
        self: Box<Self>,
        stage: Stage,
        _: Option<&str>,
        footswitch: Option<&str>,
    ) -> Result<Box<dyn Any>, Failure> {
        let (pedal, presses) = RingBuffer::new(64);
        let footswitch = footswitch
            .map(|part| open_footswitch(part, pedal))
            .transpose()?;
        let (speaker, waiting) = RingBuffer::new(MOST_FRAMES);
        let output = open_output(self.config.sample_rate(), waiting);
        if output.is_none() {
            warn(
                "no audio output could be opened at the input's rate, so a click or pulses will not be heard",
            );
        }
        let listen = match self.config.sample_format() {
            SampleFormat::I16 => listen::<i16>,
            SampleFormat::I24 => listen::<cpal::I24>,
            SampleFormat::I32 => listen::<i32>,
            _ => listen::<f32>,
        };
        let input = listen(&self, stage, presses, speaker).map_err(unopened)?;
        input.play().map_err(unopened)?;
        Ok(Box::new((input, output, footswitch)))
    }
}

fn listen<T: SizedSample>(
    input: &SystemInput,
    mut stage: Stage,
    mut presses: Consumer<[u8; 3]>,
    mut speaker: Producer<[f32; 2]>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let channels = usize::from(input.config.channels()).max(1);
    let vitals = stage.vitals.clone();
    let (mut left, mut right) = (vec![0.0; MOST_FRAMES], vec![0.0; MOST_FRAMES]);
    let hear = move |samples: &[T], _: &_| {
        while let Ok(message) = presses.pop() {
            stage.engine.receive(0, message);
        }
        for block in samples.chunks(channels * MOST_FRAMES) {
            let frames = block.len() / channels;
            for (index, frame) in block.chunks_exact(channels).enumerate() {
                [left[index], right[index]] = [frame[0], frame[1 % channels]].map(T::to_sample);
            }
            // The input itself is never passed on: it would feed back.
            if stage.process(&mut left[..frames], &mut right[..frames], &mut ()) {
                (0..frames)
                    .try_for_each(|index| speaker.push([left[index], right[index]]))
                    .unwrap_or_default();
            }
        }
    };
    let fail = move |error: cpal::Error| {
        if matches!(
            error.kind(),
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated
        ) {
            vitals.set_gone();
        }
    };
    input
        .device
        .build_input_stream(with_short_blocks(&input.config), hear, fail, None)
}

fn open_output(rate: cpal::SampleRate, mut waiting: Consumer<[f32; 2]>) -> Option<Stream> {
    let device = cpal::default_host().default_output_device()?;
    let config = StreamConfig {
        sample_rate: rate,
        ..with_short_blocks(&device.default_output_config().ok()?)
    };
    let channels = usize::from(config.channels).max(1);
    let play = move |samples: &mut [f32], _: &_| {
        samples.fill(0.0);
        // Two devices drift apart, and what piles up would be heard as a growing delay.
        while waiting.slots() > samples.len() / channels + 4 * BLOCK as usize
            && waiting.pop().is_ok()
        {}
        for (frame, pair) in samples
            .chunks_exact_mut(channels)
            .zip(std::iter::from_fn(|| waiting.pop().ok()))
        {
            frame
                .iter_mut()
                .zip(pair)
                .for_each(|(sample, value)| *sample = value);
        }
    };
    // Without its output the clock goes on.
    let stream = device
        .build_output_stream(config, play, |_| {}, None)
        .ok()?;
    stream.play().ok().map(|()| stream)
}

fn open_footswitch(
    part: &str,
    mut presses: Producer<[u8; 3]>,
) -> Result<MidiInputConnection<()>, Failure> {
    let system = MidiInput::new("Barline")?;
    let ports = system.ports();
    let names: Vec<String> = ports
        .iter()
        .map(|port| system.port_name(port).unwrap_or_default())
        .collect();
    let index = names.iter().position(|name| is_called(name, part));
    let index = index.ok_or_else(|| {
        Failure::new(format_args!(
            "no MIDI input is called {part:?}; there are {names:?}"
        ))
    })?;
    let receive = move |_, bytes: &[u8], (): &mut ()| {
        // A full queue means that no audio runs.
        let _ = bytes.try_into().map(|message| presses.push(message));
    };
    system
        .connect(&ports[index], "Footswitch", receive, ())
        .map_err(Failure::new)
}
