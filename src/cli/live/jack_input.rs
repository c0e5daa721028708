//! A JACK client with the plugin's ports: stereo and MIDI, in and out.

use std::any::Any;
use std::sync::Arc;

use jack::{
    AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, MidiIn, MidiOut, MidiWriter,
    Port, PortFlags, PortSpec, ProcessScope, RawMidi,
};

use super::stage::{Input, Stage, Vitals};
use super::{Failure, is_called};
use crate::engine::{Midi, Sink};
use crate::time::SampleRate;

pub(super) struct JackInput(Client);

impl JackInput {
    /// A client of the running server, if there is one.
    pub fn open() -> Option<Self> {
        // Loading the library comes first, because choosing its logger panics where it is absent.
        jack::jack_sys::library().ok()?;
        jack::set_logger(jack::LoggerType::None);
        Client::new("barline", ClientOptions::NO_START_SERVER)
            .ok()
            .map(|opened| Self(opened.0))
    }

    /// The ports that could be listened to.
    pub fn sources(&self) -> Vec<String> {
        self.outputs(AudioIn::default(), PortFlags::empty())
    }

    fn outputs(&self, kind: impl PortSpec, flags: PortFlags) -> Vec<String> {
        self.0.ports(
            None,
            Some(kind.jack_port_type()),
            PortFlags::IS_OUTPUT | flags,
        )
    }

    fn outputs_called(&self, kind: impl PortSpec, part: &str) -> Result<Vec<String>, Failure> {
        let mut names = self.outputs(kind, PortFlags::empty());
        names.retain(|name| is_called(name, part));
        if names.is_empty() {
            return Err(Failure::new(format_args!(
                "no JACK port of the right kind is called {part:?}"
            )));
        }
        Ok(names)
    }
}

impl Input for JackInput {
    fn rate(&self) -> SampleRate {
        SampleRate::clamped(self.0.sample_rate().into())
    }

    fn start(
        self: Box<Self>,
        stage: Stage,
        input: Option<&str>,
        footswitch: Option<&str>,
    ) -> Result<Box<dyn Any>, Failure> {
        let sources = match input {
            None => self.outputs(AudioIn::default(), PortFlags::IS_PHYSICAL),
            Some("none") => Vec::new(),
            Some(part) => self.outputs_called(AudioIn::default(), part)?,
        };
        let pedals = footswitch.map_or(Ok(Vec::new()), |part| {
            self.outputs_called(MidiIn::default(), part)
        })?;
        let client = self.0;
        let watch = Watch(stage.vitals.clone());
        let cycle = Cycle {
            stage,
            inputs: [
                client.register_port("in_left", AudioIn::default())?,
                client.register_port("in_right", AudioIn::default())?,
            ],
            outputs: [
                client.register_port("out_left", AudioOut::default())?,
                client.register_port("out_right", AudioOut::default())?,
            ],
            midi_in: client.register_port("midi_in", MidiIn::default())?,
            midi_out: client.register_port("midi_out", MidiOut::default())?,
        };
        let own = [cycle.inputs[0].name()?, cycle.inputs[1].name()?];
        let midi_in = cycle.midi_in.name()?;
        let active = client.activate_async(watch, cycle)?;
        for (from, to) in sources
            .iter()
            .cycle()
            .zip(&own)
            .chain(pedals.first().zip(Some(&midi_in)))
        {
            active.as_client().connect_ports_by_name(from, to)?;
        }
        Ok(Box::new(active))
    }
}

struct Watch(Arc<Vitals>);

impl jack::NotificationHandler for Watch {
    // SAFETY: `set_gone` may be called from a signal handler.
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.set_gone();
    }
}

struct Cycle {
    stage: Stage,
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    midi_in: Port<MidiIn>,
    midi_out: Port<MidiOut>,
}

impl jack::ProcessHandler for Cycle {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        for event in self.midi_in.iter(scope) {
            if let Ok(message) = event.bytes.try_into() {
                self.stage.engine.receive(event.time as usize, message);
            }
        }
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        left.copy_from_slice(self.inputs[0].as_slice(scope));
        right.copy_from_slice(self.inputs[1].as_slice(scope));
        self.stage
            .process(left, right, &mut Output(self.midi_out.writer(scope)));
        Control::Continue
    }
}

struct Output<'a>(MidiWriter<'a>);

impl Sink for Output<'_> {
    fn midi(&mut self, index: usize, message: Midi) -> bool {
        let (bytes, length) = message.bytes();
        self.0
            .write(&RawMidi {
                time: index as u32,
                bytes: &bytes[..length],
            })
            .is_ok()
    }
}
