//! The CLAP and VST3 plugin: parameters and life cycle around an [`Engine`].

mod choices;
mod clap;
mod clap_events;
mod closing;
mod desk;
mod events;
mod params;
mod state;
mod transport;
mod vst3;
mod window;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::engine::{Block, Engine};
use crate::time::SampleRate;
use desk::PluginDesk;
use events::{HostOutput, SystemMessage};
use params::BUTTON_IDS;
use state::State;
use window::Window;

struct Barline {
    engine: Engine,
    state: Arc<State>,
    /// Which of the gesture parameters were on in the last block.
    down: [bool; BUTTON_IDS.len()],
    offline: bool,
}

impl Default for Barline {
    fn default() -> Self {
        // The rate is a guess that saves building the engine twice. No audio comes before `activate`.
        let mut engine = Engine::new(SampleRate::clamped(48_000.0));
        let state = Arc::new(State::new(&mut engine));
        Self {
            engine,
            state,
            down: Default::default(),
            offline: false,
        }
    }
}

const fn layout(
    name: &'static str,
    channels: u32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        aux_input_ports: sidechain,
        names: PortNames {
            layout: Some(name),
            ..PortNames::const_default()
        },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Barline {
    const NAME: &str = "Barline";
    const VENDOR: &str = "Barline";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[
        layout("Stereo", 2, &[]),
        layout("Mono", 1, &[]),
        layout("Stereo with sidechain", 2, &[new_nonzero_u32(2)]),
        layout("Mono with sidechain", 1, &[new_nonzero_u32(1)]),
    ];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = SystemMessage;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.state.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        let desk = PluginDesk::new(self.state.clone(), self.engine.remote());
        Some(Window::new(desk))
    }

    fn filter_state(state: &mut PluginState) {
        // Loading a project must not press a button that was down when it was saved.
        state
            .params
            .retain(|id, _| !BUTTON_IDS.contains(&id.as_str()));
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let Ok(rate) = SampleRate::new(config.sample_rate.into()) else {
            return false;
        };
        self.engine.set_rate(rate);
        self.offline = config.process_mode == ProcessMode::Offline;
        true
    }

    fn reset(&mut self) {
        self.engine.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let params = &self.state.params;
        for ((gesture, down), was_down) in params.buttons().into_iter().zip(&mut self.down) {
            if !std::mem::replace(was_down, down) && down {
                self.engine.gesture(gesture);
            }
        }
        while let Some(event) = context.next_event() {
            if let Some(message) = events::channel_message(&event) {
                self.engine.receive(event.timing() as usize, message);
            }
        }

        let mut block = match buffer.as_slice() {
            [] => return ProcessStatus::KeepAlive,
            [mono] => Block::mono(mono),
            [left, right, ..] => Block::stereo(left, right),
        };
        let sidechain = aux
            .inputs
            .first()
            .map(Buffer::as_slice_immutable)
            .unwrap_or_default();
        if let (Some(left), Some(right)) = (sidechain.first(), sidechain.last()) {
            block = block.with_sidechain(left, right);
        }
        let block = block.at(transport::read(context.transport(), self.offline));
        self.engine
            .process(block, &params.controls(), &mut HostOutput(context));
        // A host that let the plugin sleep in silence would stop the clock in every break.
        ProcessStatus::KeepAlive
    }

    fn stop_processing(&mut self) {
        self.engine.reset();
    }

    fn deactivate(&mut self) {
        self.engine.rest();
    }
}

impl ClapPlugin for Barline {
    const CLAP_ID: &str = "audio.barline.barline";
    const CLAP_DESCRIPTION: Option<&str> = Some("Makes machines follow musicians");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Analyzer,
        ClapFeature::Utility,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];
}

impl Vst3Plugin for Barline {
    const VST3_CLASS_ID: [u8; 16] = *b"Barline.Follower";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[
        Vst3SubCategory::Fx,
        Vst3SubCategory::Analyzer,
        Vst3SubCategory::Tools,
    ];
}
