//! The outputs that travel with the block.

use super::*;

fn rises(channel: &[f32]) -> Vec<usize> {
    let high = |sample: usize| channel[sample] >= 0.5;
    (0..channel.len())
        .filter(|&sample| high(sample) && (sample == 0 || !high(sample - 1)))
        .collect()
}

fn notes(out: &Log) -> Vec<(usize, u8)> {
    let on = |&(sample, message): &(usize, Midi)| match message {
        Midi::NoteOn {
            channel: 9, key, ..
        } => Some((sample, key)),
        _ => None,
    };
    out.midi.iter().filter_map(on).collect()
}

#[test]
fn pulses_rise_on_the_ticks_and_the_gate_on_start() {
    for &rate in PulseRate::ALL {
        let mut stage = Stage::map(map_of(0.25, [0.41, 0.43, 0.47, 0.4].repeat(3)));
        (
            stage.controls.routes.audio,
            stage.controls.routes.pulse_rate,
        ) = (AudioOut::Pulses, rate);
        let out = stage.rest(4 * SECOND);
        let rate = rate.per_quarter() as usize;
        let pulses: Vec<usize> = rises(&out.left)
            .into_iter()
            .step_by(rate.div_ceil(24))
            .collect();
        assert_eq!(
            pulses,
            out.ticks()
                .into_iter()
                .step_by(24_usize.div_ceil(rate))
                .collect::<Vec<_>>()
        );
        assert_eq!(rises(&out.right), [12_000]);
    }
}

#[test]
fn the_gate_rides_a_loop_of_whole_bars_and_reopens_on_the_downbeat_after_a_seek() {
    let mut stage = Stage::map(map_of(0.0, [0.5; 64]));
    stage.controls.routes.audio = AudioOut::Pulses;
    stage.transport.cycle = Some((Seconds(0.0), Seconds(2.0)));
    stage.rest(5 * SECOND);
    stage.transport = Transport::playing(Seconds(7.5));
    assert_eq!(rises(&stage.rest(SECOND).right), [0, 5 * SECOND + 24_000]);
}

#[test]
fn the_click_accents_the_downbeat_at_its_level_mixed_or_alone() {
    for (mixed, input) in [(true, 0.25), (false, 0.0)] {
        let mut stage = Stage::manual(120.0);
        let routes = &mut stage.controls.routes;
        (routes.audio, routes.click_level_db, routes.click_mixed) = (AudioOut::Click, -20.0, mixed);
        let out = stage.play(&vec![0.25; 3 * SECOND]);
        for (sample, click) in [(0, 0.1), (23_999, 0.0), (24_000, 0.06), (96_000, 0.1)] {
            assert!((out.left[sample] - input - click).abs() < 1e-6);
        }
        assert_eq!(out.left, out.right);
    }
}

#[test]
fn phase_ramps_over_the_beat_and_the_bar() {
    let mut stage = Stage::manual(120.0);
    stage.controls.routes.audio = AudioOut::Phase;
    let out = stage.rest(5 * SECOND);
    for sample in 0..5 * SECOND {
        assert!((out.left[sample] - (sample % 24_000) as f32 / 24_000.0).abs() < 1e-6);
        assert!((out.right[sample] - (sample % 96_000) as f32 / 96_000.0).abs() < 1e-6);
    }
}

#[test]
fn controllers_carry_fourteen_bits_of_phase_and_tempo() {
    let mut stage = Stage::manual(120.0);
    stage.controls.routes.controllers = true;
    let out = stage.rest(31_001);
    let last = |wanted: u8| {
        let value = |wanted: u8| {
            out.midi.iter().rev().find_map(|sent| match sent.1 {
                Midi::Control { number, value, .. } if number == wanted => Some(u32::from(value)),
                _ => None,
            })
        };
        value(wanted).unwrap() * 128 + value(wanted + 32).unwrap()
    };
    // Tick 31 is 7/24 of the way through its beat and 31/96 through its bar.
    assert_eq!([16, 17, 18].map(last), [4779, 5291, 4800]);
}

#[test]
fn each_route_keeps_its_own_offset() {
    let mut stage = Stage::map(map_of(1.0, [0.5; 8]));
    let routes = &mut stage.controls.routes;
    (routes.audio, routes.beat_notes) = (AudioOut::Pulses, true);
    (routes.offsets.events, routes.offsets.audio) = (Seconds(-0.25), Seconds(0.1));
    let out = stage.rest(2 * SECOND);
    assert_eq!(
        (out.transport()[0], notes(out)[0]),
        ((36_000, Midi::Start), (36_000, 76))
    );
    assert_eq!((out.beats[0].sample, rises(&out.left)[0]), (48_000, 52_800));
}

#[test]
fn a_negative_offset_puts_a_followed_clock_ahead_of_the_band() {
    let band = rig::band::Band::steady(120.0, 40).render(RATE.get());
    let mut stage = Stage::new(Source::Listen);
    (
        stage.controls.routes.beat_notes,
        stage.controls.routes.offsets.events,
    ) = (true, Seconds(-0.1));
    let out = stage.play(&band.samples);
    let from_band = |sample: usize| {
        band.beats
            .iter()
            .map(|beat| sample as f64 / RATE.get() - beat.seconds)
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            .unwrap()
    };
    for (note, beat) in notes(out)
        .iter()
        .rev()
        .zip(out.beats.iter().rev())
        .skip(2)
        .take(8)
    {
        assert!(
            (from_band(note.0) + 0.1).abs() < 0.015
                && from_band(beat.sample as usize).abs() < 0.015
        );
    }
}

#[test]
fn following_an_uneven_meter_allocates_nothing() {
    let band = rig::band::Band::steady(120.0, 35)
        .bars(&[7.0])
        .with_players();
    let mut stage = Stage::new(Source::Listen);
    stage.controls.follow.signature = "7/4".parse().ok();
    let out = stage.play(&band.render(RATE.get()).samples);
    assert_eq!(out.beats.last().map(|beat| beat.position), Some(7));
}

#[test]
fn changing_an_offset_glides_and_loses_no_tick() {
    let mut stage = Stage::manual(120.0);
    for offset in [0.0, 0.25, -0.25, 0.01] {
        stage.controls.routes.offsets.events = Seconds(offset);
        let ticks = stage.rest(9 * SECOND).ticks();
        let expected = (ticks.len() - 1) as f64 * 1000.0 + offset * RATE.get();
        assert_eq!(*ticks.last().unwrap() as f64, expected);
    }
    assert_eq!(stage.out.transport(), [(0, Midi::Start)]);
    assert!(
        gaps(&stage.out.ticks())
            .iter()
            .all(|gap| (940..=1068).contains(gap))
    );
}

#[test]
fn bypass_and_reset_send_stop_and_end_the_note() {
    for bypass in [true, false] {
        let mut stage = Stage::manual(120.0);
        (
            stage.controls.routes.beat_notes,
            stage.controls.routes.audio,
        ) = (true, AudioOut::Pulses);
        let sent = stage.rest(24_100).midi.len();
        stage.controls.bypass = bypass;
        if !bypass {
            assert_no_alloc(|| stage.engine.reset());
        }
        let out = stage.play(&[0.125; 10]);
        assert_eq!(
            out.midi[sent..sent + 2],
            [
                (24_100, Midi::Stop),
                (
                    24_100,
                    Midi::NoteOff {
                        channel: 9,
                        key: 77
                    }
                )
            ]
        );
        assert_eq!(bypass, out.left[24_100..] == [0.125; 10]);
    }
}

#[test]
fn a_live_clock_that_is_switched_on_starts_on_the_next_downbeat() {
    let mut stage = Stage::manual(120.0);
    stage.controls.routes.clock = false;
    stage.rest(30_000);
    stage.controls.routes.clock = true;
    assert_eq!(stage.rest(2 * SECOND).transport(), [(96_000, Midi::Start)]);
}

#[test]
fn a_full_queue_delays_ticks_and_a_long_one_restarts_receivers() {
    for (seconds, lost) in [(1, false), (31, true)] {
        let mut stage = Stage::manual(120.0);
        stage.rest(SECOND);
        stage.out.full = true;
        stage.rest(seconds * SECOND);
        stage.out.full = false;
        let out = stage.rest(4 * SECOND);
        let moves: Vec<Midi> = out.transport().iter().map(|sent| sent.1).collect();
        assert_eq!(
            moves,
            [Midi::Start, Midi::Stop, Midi::Start][..if lost { 3 } else { 1 }]
        );
        // A receiver that counts ticks from the last Start is on the bar.
        let counted = out
            .midi
            .iter()
            .rev()
            .take_while(|sent| sent.1 != Midi::Start)
            .count();
        assert_eq!(counted % 96, out.now / 1000 % 96);
    }
}
