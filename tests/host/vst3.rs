//! The VST3, in a host that is not ours and in a bare one that is.

use rig::band::Band;
use rig::host::{Event, Transport, bundle, real_time};
use vst3_host::{
    AudioBuffers, Plugin, PluginEventData, SpeakerArrangement, TransportPosition, Vst3Host,
};

use crate::bare_vst3::Component;
use crate::midi::{self, NOTE_OFF, NOTE_ON};
use crate::{RATE, SECOND, apart, barline, project, rough, same_bits, system_calls};

struct Track {
    plugin: Plugin,
    channels: usize,
    now: u64,
    events: Vec<Event>,
}

impl Track {
    fn new() -> Self {
        let mut host = Vst3Host::builder()
            .sample_rate(RATE)
            .block_size(8192)
            .build()
            .unwrap();
        Self {
            plugin: host.load_plugin(bundle::vst3()).unwrap(),
            channels: 2,
            now: 0,
            events: Vec::new(),
        }
    }

    fn set(&mut self, name: &str, value: f64) {
        self.plugin.set_parameter_by_name(name, value).unwrap();
    }

    /// Plays one block, and gives the left output.
    fn play(&mut self, block: &[f32]) -> Vec<f32> {
        let mut buffers = AudioBuffers::new(
            self.channels,
            self.channels,
            block.len(),
            self.plugin.sample_rate(),
        );
        buffers.inputs.fill(block.to_vec());
        real_time::during(true, || self.plugin.process_audio(&mut buffers)).unwrap();
        for event in self.plugin.take_output_events() {
            let bytes = match event.data {
                PluginEventData::NoteOn {
                    channel: 9,
                    pitch,
                    velocity,
                    ..
                } => [NOTE_ON, pitch as u8, (velocity * 127.0).round() as u8],
                PluginEventData::NoteOff {
                    channel: 9, pitch, ..
                } => [NOTE_OFF, pitch as u8, 0],
                PluginEventData::LegacyMidiCcOut {
                    control_number,
                    value,
                    ..
                } => [0xB0, control_number, value],
                other => panic!("VST3 gets only notes and controllers, not {other:?}"),
            };
            self.events.push(Event {
                sample: self.now + event.sample_offset as u64,
                bytes,
            });
        }
        self.now += block.len() as u64;
        buffers.outputs.swap_remove(0)
    }
}

#[test]
fn the_vst3_passes_audio_and_sends_the_claps_notes_and_controllers() {
    let band = Band::steady(117.0, 24).render(RATE).samples;
    let mut clap = barline(&[("Beat Notes", "On"), ("MIDI CC", "On")]);
    let mut expected = clap
        .activate(RATE)
        .unwrap()
        .play(&band, &band, 512)
        .unwrap()
        .events;
    expected.retain(|event| event.bytes[0] < 0xF0);

    let mut track = Track::new();
    track.set("Beat Notes", 1.0);
    track.set("MIDI CC", 1.0);
    track.plugin.start_processing().unwrap();
    assert!(
        band.chunks(700)
            .all(|block| same_bits(&track.play(block), block))
    );
    assert!(midi::samples(&expected, NOTE_ON).len() >= 16 && track.events == expected);
    assert_eq!(track.plugin.latency_samples(), 0);
}

#[test]
fn the_parameters_that_carry_midi_have_the_name_by_which_hosts_hide_them() {
    let parameters = Track::new().plugin.get_parameters().unwrap();
    let shown = parameters
        .iter()
        .map(|parameter| parameter.name.clone())
        .filter(|name| !name.starts_with("MIDI CC "));
    let claps = barline(&[]).parameters().unwrap();
    assert!(shown.eq(claps.into_iter().map(|parameter| parameter.0)));
    assert!(
        parameters
            .iter()
            .any(|parameter| parameter.name == "MIDI CC Ch. 16 CC 64")
    );
}

#[test]
fn a_sustain_pedal_taps_the_vst3_in() {
    let mut track = Track::new();
    track.set("Source", 2.0 / 3.0);
    track.set("Beat Notes", 1.0);
    track.plugin.start_processing().unwrap();
    for block in 0..40 {
        if block < 16 && block % 2 == 0 {
            let value = if block % 4 == 0 { 127 } else { 0 };
            track
                .plugin
                .send_midi_cc(64, value, vst3_host::MidiChannel::Ch1)
                .unwrap();
        }
        track.play(&[0.0; 5000]);
    }
    let beats: Vec<u64> = (1..10).map(|beat| beat * 20_000).collect();
    assert_eq!(midi::samples(&track.events, NOTE_ON), beats);
}

#[test]
fn a_rough_vst3_host_gets_no_crash_no_allocation_no_stuck_note_and_its_audio_back() {
    apart::off_the_network(|link| {
        let band = Band::steady(128.0, 100).render(RATE).samples;
        let mut random = fastrand::Rng::with_seed(8);
        let mut clap = barline(&[]);
        let _socket = project::osc_socket(&mut clap);
        project::set_field(&mut clap, "take", &project::hurrying_take());
        let names: Vec<String> = clap
            .parameters()
            .unwrap()
            .into_iter()
            .map(|parameter| parameter.0)
            .collect();

        let mut track = Track::new();
        // The two formats save the same text.
        track.plugin.load_state(&clap.save().unwrap()[8..]).unwrap();
        let saved = track.plugin.save_state().unwrap();
        assert!(
            saved.windows(11).any(|text| text == b"addresses.1")
                && !saved.windows(5).any(|text| text == b":8000")
        );
        let free = names
            .iter()
            .filter(|name| *name != "Audio Out" && *name != "Bypass" && (link || *name != "Link"));
        let ids: Vec<u32> = free
            .map(|name| track.plugin.find_parameter(name).unwrap().id)
            .collect();
        track.plugin.start_processing().unwrap();

        let mut rest = &band[..];
        while let Some(block) = rest.split_off(..rough::block_size(&mut random)) {
            let plugin = &mut track.plugin;
            match random.u8(..80) {
                0..4 => ids.iter().for_each(|id| {
                    plugin
                        .set_parameter_at(
                            *id,
                            random.f64(),
                            random.i32(0..block.len().max(1) as i32),
                        )
                        .unwrap()
                }),
                4 => plugin.set_playing(random.bool()).unwrap(),
                5 => plugin.set_tempo(30.0 + 300.0 * random.f64()).unwrap(),
                6 | 7 => {
                    let samples = random.i64(-400_000..2_000_000);
                    plugin
                        .set_transport_position(TransportPosition {
                            samples,
                            quarter_notes: samples as f64 / 24_000.0,
                        })
                        .unwrap();
                }
                8 => plugin.load_state(&plugin.save_state().unwrap()).unwrap(),
                9 => {
                    plugin.stop_processing().unwrap();
                    track.channels = random.usize(1..=2);
                    let layout = [[SpeakerArrangement::MONO], [SpeakerArrangement::STEREO]]
                        [track.channels - 1];
                    plugin.set_bus_arrangements(&layout, &layout).unwrap();
                    plugin
                        .reconfigure(
                            random.choice([22_050.0, 48_000.0, 192_000.0]).unwrap(),
                            8192,
                        )
                        .unwrap();
                    plugin.start_processing().unwrap();
                }
                _ => {}
            }
            assert!(same_bits(&track.play(block), block));
        }
        track.set("Bypass", 1.0);
        track.play(&band[..64]);
        assert!(midi::samples(&track.events, NOTE_ON).len() > 10);
        midi::assert_well_formed_and_at_rest(&track.events);
    });
}

#[test]
fn thirty_two_vst3_instances_leave_no_thread() {
    apart::alone(|| {
        let before = rough::held(None);
        let mut tracks: Vec<Track> = (0..32).map(|_| Track::new()).collect();
        for track in &mut tracks {
            track.plugin.start_processing().unwrap();
            assert_eq!(track.play(&[0.5; SECOND / 10]), [0.5; SECOND / 10]);
        }
        drop(tracks);
        assert_eq!(rough::held(Some(before)), before);
    });
}

/// The state of a plugin with these settings and a map. The two formats save the same text.
fn state_with(settings: &[(&str, &str)]) -> Vec<u8> {
    let mut clap = barline(&[&[("Beat Notes", "On")], settings].concat());
    project::set_field(&mut clap, "take", &project::hurrying_take());
    clap.save().unwrap()
}

#[test]
fn the_vst3_follows_a_sidechain_and_a_loop_as_the_clap_does() {
    let band = Band::steady(124.0, 20).render(RATE).samples;
    let silence = vec![0.0; band.len()];
    let looping = Some(Transport {
        cycle: Some((2.0, 4.3)),
        ..Transport::playing(1.0)
    });
    for (setting, channels) in [
        (("Sidechain", "On"), 1),
        (("Sidechain", "On"), 2),
        (("Source", "Map"), 2),
        (("Source", "Host"), 1),
    ] {
        let (state, mut clap, vst3) = (
            state_with(&[setting, ("Clock", "Off")]),
            barline(&[]),
            Component::load(),
        );
        clap.restore(&state).unwrap();
        clap.select_layout(channels, true).unwrap();
        vst3.restore(&state[8..]);
        let (mut player, mut processor) = (
            clap.activate(RATE).unwrap(),
            vst3.activate(RATE, channels, true),
        );
        (player.transport, processor.transport) = (looping, looping);
        player.sidechain.extend(&band);
        let expected = player.play(&silence, &silence, 512).unwrap().events;
        for side in band.chunks(7000) {
            assert_eq!(
                processor.play(&silence[..side.len()], side),
                silence[..side.len()]
            );
        }
        assert!(expected.len() > 16);
        assert_eq!(processor.events, expected, "{setting:?}");
    }
}

#[test]
fn the_vst3_bears_a_mad_transport_a_full_queue_and_states_from_another_thread() {
    let band = Band::steady(128.0, 40).render(RATE).samples;
    let states = ["Listen", "Map", "Manual", "Host"].map(|source| {
        state_with(&[
            ("Source", source),
            ("Tempo", "333"),
            ("MIDI CC", "On"),
            ("Sidechain", "On"),
        ])
    });
    let (bypassed, plugin, mut sent) = (state_with(&[("Bypass", "On")]), Component::load(), 0);
    for (seed, state) in (0..12).zip(states.iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        plugin.restore(&state[8..]);
        let mut processor = plugin.activate(
            random.choice(rough::RATES).unwrap(),
            random.usize(1..=2),
            random.bool(),
        );
        let perform = || {
            system_calls::watch_this_thread();
            let mut rest = &band[..];
            while let Some(block) = rest.split_off(..rough::block_size(&mut random)) {
                match random.u8(..40) {
                    0..3 => processor.transport = rough::transport(&mut random),
                    3 => processor.room = random.choice([0, 1, 5, usize::MAX]).unwrap(),
                    4 if seed % 3 == 0 => processor.reset(),
                    _ => {}
                }
                assert!(same_bits(&processor.play(block, block), block));
            }
        };
        std::thread::scope(|scope| {
            let audio = scope.spawn(perform);
            while !audio.is_finished() {
                plugin.restore(&plugin.save());
            }
        });
        plugin.restore(&bypassed[8..]);
        processor.room = usize::MAX;
        processor.play(&band[..64], &band[..64]);
        midi::assert_well_formed_and_at_rest(&processor.events);
        sent += processor.events.len();
    }
    assert!(sent > 10_000);
}
