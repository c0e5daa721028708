//! A band goes in, and a clock comes out.

use std::sync::LazyLock;

use clack_extensions::latency::PluginLatency;
use rig::band::{Band, Recording};
use rig::host::{Event, Input, Output};

use crate::midi::{self, NOTE_ON, START, TICK};
use crate::{RATE, SECOND, barline, median, same_bits};

static RUSHING: LazyLock<Recording> = LazyLock::new(|| Band::ramp(104.0, 122.0, 150).render(RATE));
static FOLLOWED: LazyLock<Output> = LazyLock::new(|| follow(&RUSHING.samples, || 512));

fn follow(audio: &[f32], block: impl FnMut() -> usize) -> Output {
    let mut plugin = barline(&[("Beat Notes", "On")]);
    let mut player = plugin.activate(RATE).unwrap();
    player.play_in(audio, audio, block).unwrap()
}

fn before(events: &[Event], end: usize) -> &[Event] {
    &events[..events.partition_point(|event| event.sample < end as u64)]
}

#[test]
fn every_24th_tick_after_start_is_on_a_beat_note_through_all_tempo_changes() {
    let running = midi::from_start(&FOLLOWED.events);
    let beats: Vec<u64> = midi::samples(running, TICK)
        .into_iter()
        .step_by(24)
        .collect();
    assert!(beats.len() > 130);
    assert_eq!(beats, midi::samples(running, NOTE_ON));
    assert!(
        running
            .iter()
            .filter(|event| event.bytes[0] == NOTE_ON)
            .step_by(4)
            .all(|note| note.bytes[1] == midi::DOWNBEAT)
    );
}

#[test]
fn a_rushing_drummer_gets_one_start_even_bars_and_beats_within_15_ms() {
    assert_eq!(midi::moves(&FOLLOWED.events).len(), 1);
    let running = midi::from_start(&FOLLOWED.events);
    let ticks = midi::samples(running, TICK);
    let gaps: Vec<u64> = ticks.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let bars = gaps.as_chunks::<96>().0;
    let even = bars
        .iter()
        .filter(|bar| bar.iter().max().unwrap() - bar.iter().min().unwrap() <= 1)
        .count();
    let error = |sample: u64| {
        RUSHING
            .beats
            .iter()
            .map(|beat| (beat.seconds - sample as f64 / RATE).abs())
            .fold(f64::MAX, f64::min)
    };
    let error = median(
        midi::samples(running, NOTE_ON)
            .into_iter()
            .map(error)
            .collect(),
    );
    println!(
        "{even} of {} bars are even; the median error is {:.1} ms",
        bars.len(),
        error * 1000.0
    );
    assert!(even * 100 >= bars.len() * 85 && error <= 0.015);
}

#[test]
fn the_output_is_the_same_at_any_block_size() {
    let audio = &RUSHING.samples[..12 * SECOND];
    let expected = before(&FOLLOWED.events, audio.len());
    assert!(midi::from_start(expected).len() > 100);
    let mut random = fastrand::Rng::with_seed(3);
    for size in [Some(1), Some(37), Some(4096), None] {
        let output = follow(audio, || size.unwrap_or_else(|| random.usize(1..=8192)));
        assert!(
            output.events == expected && same_bits(&output.left, audio),
            "{size:?}"
        );
    }
}

#[test]
fn changing_the_audio_changes_nothing_sent_before() {
    let other = Band::steady(150.0, 15).render(RATE).samples;
    for cut in [3 * SECOND + 77, 9 * SECOND + 301] {
        let audio = [&RUSHING.samples[..cut], &other].concat();
        let events = follow(&audio, || 4096).events;
        assert_eq!(before(&events, cut), before(&FOLLOWED.events, cut));
        assert_ne!(events, before(&FOLLOWED.events, audio.len()));
    }
}

#[test]
fn by_default_any_audio_passes_bit_for_bit_at_once_and_only_the_clock_is_sent() {
    let mut plugin = barline(&[]);
    let mut player = plugin.activate(RATE).unwrap();
    let latency: PluginLatency = plugin.extension().unwrap();
    assert_eq!(latency.get(&plugin.plugin.plugin_handle()), 0);

    let band = &RUSHING.samples[..10 * SECOND];
    let events = player.play(band, band, 512).unwrap().events;
    assert!(
        midi::samples(&events, START).len() == 1
            && events.iter().all(|event| event.bytes[0] > 0xF0)
    );

    let mut random = fastrand::Rng::with_seed(4);
    let [left, right] = [(); 2].map(|()| {
        (0..SECOND)
            .map(|_| f32::from_bits(random.u32(..)))
            .collect::<Vec<_>>()
    });
    let output = player.play(&left, &right, 512).unwrap();
    assert!(same_bits(&output.left, &left) && same_bits(&output.right, &right));
}

#[test]
fn pulses_rise_on_the_samples_of_a_followed_clocks_ticks() {
    let mut plugin = barline(&[("Audio Out", "Pulses")]);
    let audio = &RUSHING.samples[..20 * SECOND];
    let output = plugin
        .activate(RATE)
        .unwrap()
        .play(audio, audio, 333)
        .unwrap();
    let rises = (1..)
        .zip(output.left.windows(2))
        .filter(|(_, pair)| pair[0] == 0.0 && pair[1] >= 0.5);
    assert_eq!(
        rises.map(|rise| rise.0).collect::<Vec<u64>>(),
        midi::samples(midi::from_start(&output.events), TICK)
    );
}

#[test]
fn every_layout_follows_its_main_input_or_its_sidechain() {
    let band = &RUSHING.samples[..8 * SECOND];
    let other = vec![0.0; band.len()];
    for (channels, sidechain, listen) in [
        (1, false, "On"),
        (1, true, "On"),
        (2, true, "On"),
        (2, true, "Off"),
    ] {
        let mut plugin = barline(&[("Beat Notes", "On"), ("Sidechain", listen)]);
        plugin.select_layout(channels, sidechain).unwrap();
        let mut player = plugin.activate(RATE).unwrap();
        let (main, side) = if sidechain && listen == "On" {
            (&*other, band)
        } else {
            (band, &*other)
        };
        player.sidechain.extend(side);
        let output = player.play(main, main, 512).unwrap();
        assert!(
            output.events == before(&FOLLOWED.events, band.len()) && same_bits(&output.left, main)
        );
    }
}

#[test]
fn a_parameter_and_a_footswitch_make_the_same_gesture_on_the_same_sample() {
    let audio = &RUSHING.samples[..14 * SECOND];
    let gestures = [
        ("Tap", 102),
        ("One", 103),
        ("Double", 104),
        ("Halve", 105),
        ("Half Beat", 106),
        ("Nudge Earlier", 107),
        ("Nudge Later", 108),
        ("Restart", 109),
        ("Hold", 110),
    ];
    // Late on a second beat, so that neither a tap nor "one" agrees with the follower.
    let press = ((RUSHING.beats[13].seconds + 0.15) * RATE) as u64;
    for (name, controller) in gestures {
        let [automated, trodden] = [true, false].map(|automated| {
            let mut plugin = barline(&[("Beat Notes", "On")]);
            let input = if automated {
                plugin.change(name, "On").unwrap()
            } else {
                Input::Midi([0xB0, controller, 127])
            };
            let mut player = plugin.activate(RATE).unwrap();
            player.plan(press, input);
            player.play(audio, audio, 4096).unwrap().events
        });
        assert!(automated == trodden, "{name}");
        assert!(
            automated != before(&FOLLOWED.events, audio.len()),
            "{name} did nothing"
        );
    }
}
