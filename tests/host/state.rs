//! The take and the settings, saved with a project and played back from it.

use rig::band::Band;
use rig::host::{Event, Input, Instance, Transport};

use crate::midi::{self, CONTINUE, NOTE_ON, POSITION, START, STOP};
use crate::{RATE, SECOND, barline, project};

const FROM_THE_MAP: [(&str, &str); 2] = [("Source", "Map"), ("Beat Notes", "On")];

/// Plays silence from `start` on the timeline.
fn replay(
    plugin: &mut Instance,
    rate: f64,
    start: f64,
    seconds: usize,
    block: usize,
) -> Vec<Event> {
    let mut player = plugin.activate(rate).unwrap();
    player.transport = Some(Transport::playing(start));
    let silence = vec![0.0; seconds * rate as usize];
    let events = player.play(&silence, &silence, block).unwrap().events;
    plugin.deactivate(player);
    events
}

fn beat_times(events: &[Event], rate: f64) -> Vec<f64> {
    midi::samples(events, NOTE_ON)
        .into_iter()
        .map(|sample| sample as f64 / rate)
        .collect()
}

fn with_map(bpm: f64) -> Instance {
    let mut plugin = barline(&FROM_THE_MAP);
    project::set_field(
        &mut plugin,
        "take",
        &project::take_of(&project::map(16, |_| bpm)),
    );
    plugin
}

#[test]
fn what_was_heard_at_the_playhead_comes_back_there_at_any_rate() {
    let band = Band::ramp(110.0, 118.0, 48).render(RATE);
    let mut listener = barline(&[]);
    let mut player = listener.activate(RATE).unwrap();
    player.transport = Some(Transport::playing(100.0));
    player.play(&band.samples, &band.samples, 512).unwrap();
    let state = listener.save().unwrap();

    for rate in [44_100.0, 96_000.0] {
        let mut plugin = barline(&[]);
        plugin.restore(&state).unwrap();
        assert_eq!(
            project::read(&plugin.save().unwrap())["fields"],
            project::read(&state)["fields"]
        );
        for (name, text) in FROM_THE_MAP {
            plugin.set(name, text).unwrap();
        }
        let played = beat_times(&replay(&mut plugin, rate, 100.0, 27, 4096), rate);
        for beat in &band.beats[1..] {
            assert!(
                played.iter().any(|time| (time - beat.seconds).abs() < 0.03),
                "{beat:?} is not in {played:?}"
            );
        }
    }
}

#[test]
fn the_hosts_tempo_changes_are_recorded_into_the_map() {
    let mut plugin = barline(&[("Source", "Host"), ("Beat Notes", "On")]);
    let mut player = plugin.activate(RATE).unwrap();
    player.transport = Some(Transport::playing(0.0));
    // The change comes inside a block, as an event.
    player.plan(
        4 * SECOND as u64,
        Input::Transport(Transport {
            bpm: 90.0,
            ..Transport::playing(4.0)
        }),
    );
    let silence = vec![0.0; 11 * SECOND];
    let live = player.play(&silence, &silence, 5000).unwrap().events;
    assert_eq!(midi::moves(&live), [(0, [START, 0, 0])]);
    assert_eq!(
        midi::samples(&live, NOTE_ON)[7..10],
        [168_000, 192_000, 224_000]
    );
    plugin.deactivate(player);

    let mut later = barline(&[]);
    later.restore(&plugin.save().unwrap()).unwrap();
    later.set("Source", "Map").unwrap();
    assert_eq!(
        midi::samples(&replay(&mut later, RATE, 0.0, 11, 512), NOTE_ON),
        midi::samples(&live, NOTE_ON)
    );
}

#[test]
fn a_render_gives_the_samples_of_real_time() {
    let take = project::hurrying_take();
    let [live, rendered] = [(false, 64), (true, 8192)].map(|(offline, block)| {
        let mut plugin = barline(&[
            FROM_THE_MAP[0],
            FROM_THE_MAP[1],
            ("Audio Out", "Click"),
            ("MIDI CC", "On"),
        ]);
        project::set_field(&mut plugin, "take", &take);
        plugin.set_offline(offline).unwrap();
        let mut player = plugin.activate(RATE).unwrap();
        player.transport = Some(Transport {
            cycle: Some((3.0, 7.1)),
            ..Transport::playing(1.0)
        });
        let silence = vec![0.0; 12 * SECOND];
        player.play(&silence, &silence, block).unwrap()
    });
    assert_eq!(midi::samples(&live.events, CONTINUE).len(), 3);
    assert!(live == rendered);
}

#[test]
fn a_state_loaded_during_playback_moves_receivers_onto_its_map() {
    let faster = with_map(180.0).save().unwrap();
    let mut plugin = with_map(120.0);
    let mut player = plugin.activate(RATE).unwrap();
    player.transport = Some(Transport::playing(0.0));
    let silence = vec![0.0; SECOND];
    player.play(&silence, &silence, 512).unwrap();
    plugin.restore(&faster).unwrap();
    let events = player.play(&silence, &silence, 512).unwrap().events;
    assert_eq!(
        midi::moves(&events),
        [[STOP, 0, 0], [POSITION, 12, 0], [CONTINUE, 0, 0]].map(|bytes| (48_000, bytes))
    );
    assert_eq!(midi::samples(&events, NOTE_ON), [48_000, 64_000, 80_000]);
}

#[test]
fn a_damaged_or_newer_state_leaves_the_map_as_it_is() {
    let mut plugin = with_map(150.0);
    let good = project::take_of(&project::map(16, |_| 60.0));
    let mut flipped = good.clone().into_bytes();
    flipped[good.len() / 2] ^= 1;
    for take in [
        &good[..good.len() / 2],
        str::from_utf8(&flipped).unwrap(),
        &good.replace("\"version\":1", "\"version\":99"),
        "",
    ] {
        project::set_field(&mut plugin, "take", take);
    }
    let whole = plugin.save().unwrap();
    assert!(plugin.restore(&whole[..whole.len() / 2]).is_err());
    assert_eq!(
        midi::samples(&replay(&mut plugin, RATE, 0.0, 1, 512), NOTE_ON),
        [0, 19_200, 38_400]
    );
}

#[test]
fn a_newer_take_survives_being_opened_and_saved() {
    let newer = project::hurrying_take().replace("\"version\":1", "\"version\":99");
    let mut plugin = barline(&[]);
    project::set_field(&mut plugin, "take", &newer);
    assert_eq!(
        project::read(&plugin.save().unwrap())["fields"]["take"],
        newer
    );
}

/// The fixture was saved by version 0.1.0 with every setting but Link, OSC and Bypass away from
/// its default, and Tap down. It must load for ever.
#[test]
fn the_first_state_format_still_loads() {
    let frozen: serde_json::Value = serde_json::from_str(include_str!("state-0.1.0.json")).unwrap();
    let mut plugin = barline(&[]);
    plugin.restore(&project::write(&frozen)).unwrap();
    let saved = project::read(&plugin.save().unwrap());
    for (id, value) in frozen["params"].as_object().unwrap() {
        let (kept, number) = (&saved["params"][id], |value: &serde_json::Value| {
            value["f32"].as_f64()
        });
        let near = number(kept)
            .zip(number(value))
            .is_some_and(|(kept, value)| (kept - value).abs() < 1e-3);
        assert_eq!(kept == value || near, id != "tap", "{id}");
    }
    assert_eq!(
        saved["fields"]["addresses.1"],
        frozen["fields"]["addresses.1"]
    );
    plugin.set("MIDI Port", "Off").unwrap();
    plugin.set("Clock Offset", "0").unwrap();
    assert_eq!(
        midi::samples(&replay(&mut plugin, RATE, 0.0, 1, 512), NOTE_ON),
        [0, 19_200, 38_400]
    );
}

#[test]
fn every_parameter_reads_the_text_that_it_shows() {
    let mut plugin = barline(&[]);
    let defaults = [
        ("Source", "Listen"),
        ("Beat Notes", "Off"),
        ("Audio Out", "Through"),
        ("Clock", "On"),
        ("Tempo", "None"),
    ];
    for (name, text) in defaults
        .into_iter()
        .chain(["MIDI Port", "Link", "OSC", "MIDI CC"].map(|name| (name, "Off")))
    {
        assert_eq!(plugin.get(name).unwrap(), text);
    }
    let mut random = fastrand::Rng::with_seed(5);
    let params: clack_extensions::params::PluginParams = plugin.extension().unwrap();
    for (name, id, most) in plugin.parameters().unwrap() {
        for value in [0.0, most, most * random.f64()] {
            let mut buffer = [0; 64];
            let text = params
                .value_to_text(&plugin.plugin.plugin_handle(), id, value, &mut buffer)
                .unwrap();
            let text = str::from_utf8(text).unwrap();
            // The plugin is never activated, so no route opens.
            plugin.set(&name, text).unwrap();
            assert_eq!(plugin.get(&name).unwrap(), text, "{name}");
        }
    }
}
