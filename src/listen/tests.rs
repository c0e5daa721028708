use std::f64::consts::TAU;

use super::*;
use crate::time::Signature;

const RATE: u64 = 22_050;

/// Plucked notes over noise bursts, as `training/listener/export.py` makes them.
fn test_signal() -> Vec<f32> {
    let sample = |n: u64| {
        let (note, age) = (n / 9000, (n % 9000) as f64 / RATE as f64);
        let tone = (TAU * 55.0 * (2 + note * 3 % 7) as f64 * age).sin() * (-5.0 * age).exp();
        let noise =
            ((n * n * 7919 % 10_007) as f64 / 10_007.0 - 0.5) * (0.01 + (-40.0 * age).exp());
        (0.3 * (tone + noise)) as f32
    };
    (0..8 * RATE).map(sample).collect()
}

fn listener(rate: f64) -> Listener {
    Listener::new(SampleRate::clamped(rate))
}

fn evidence(listener: &mut Listener, samples: &[f32]) -> Vec<Evidence> {
    let mut frames = Vec::new();
    listener.gather(samples, samples, &mut frames);
    frames
}

#[test]
fn features_and_outputs_equal_those_of_training() {
    let (mut listener, mut ours) = (listener(RATE as f64), Vec::new());
    for (frame, samples) in test_signal().chunks(RATE as usize / 50).enumerate() {
        assert!(listener.hear(samples, samples).1);
        let heard = listener.think().clone();
        if frame % 25 == 24 {
            let heads = [
                &heard.now[..],
                &heard.phase,
                &heard.tempo,
                &heard.place,
                &heard.past,
                &[heard.pulse],
            ];
            ours.extend(
                listener
                    .features
                    .values
                    .iter()
                    .map(|&feature| (feature, 1e-3)),
            );
            // Training multiplies in bfloat16 throughout.
            ours.extend(
                heads
                    .concat()
                    .into_iter()
                    .map(|probability| (probability, 0.02)),
            );
        }
    }
    let theirs = include_bytes!("parity.bin").as_chunks().0;
    assert_eq!(ours.len(), theirs.len());
    for (index, ((ours, tolerance), &theirs)) in ours.into_iter().zip(theirs).enumerate() {
        let theirs = f32::from_le_bytes(theirs);
        assert!(
            (ours - theirs).abs() < tolerance,
            "value {index}: {ours} here, {theirs} in training"
        );
    }
}

/// The test signal in steps of sixteen frames, cut up as in training.
fn test_steps() -> Vec<(Sound, Middle)> {
    let mut listener = listener(RATE as f64);
    let hear = |samples: &[f32]| {
        listener.hear(samples, samples);
        listener.think().clone()
    };
    let frames: Vec<_> = test_signal().chunks(RATE as usize / 50).map(hear).collect();
    let step = |start: usize| {
        let mut middle = Middle::EMPTY;
        for heard in &frames[start + 4..start + 12] {
            middle.add(heard);
        }
        let part = |part: usize| {
            let four = &frames[start + 4 * part - 6..][..4];
            floats(|n| four.iter().map(|heard| heard.accents[n] / 4.0).sum())
        };
        (std::array::from_fn(part), middle)
    };
    (16..frames.len() - 16).step_by(16).map(step).collect()
}

/// The belief in each beat of 4/4 and 3/4 after each step, when the counter moves on by `stride` before each.
fn counts(stride: impl Fn(usize) -> usize) -> Vec<f32> {
    let (mut counter, mut beliefs) = (Counter::new(4, true, 3, 0.9), Vec::new());
    for (index, &(sound, ref middle)) in test_steps().iter().enumerate() {
        (0..stride(index)).for_each(|_| counter.advance());
        let seconds = 0.32;
        counter.hear(
            &Step {
                sound,
                middle,
                seconds,
            },
            4,
        );
        beliefs.extend([counter.beliefs(4), counter.beliefs(3)].concat());
    }
    beliefs
}

#[track_caller]
fn assert_odds_as_in_training(ours: &[f32], theirs: &[u8]) {
    let theirs = theirs.as_chunks().0.iter().copied().map(f32::from_le_bytes);
    assert_eq!(ours.len(), theirs.len());
    for (index, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        assert!(
            (ours - theirs).abs() < 0.005,
            "value {index}: {ours} here, {theirs} in training"
        );
    }
}

#[test]
fn counts_equal_those_of_training() {
    assert_odds_as_in_training(&counts(|_| 1), include_bytes!("counter-parity.bin"));
}

#[test]
fn places_in_uneven_meters_equal_those_of_training() {
    let mut ours = Vec::new();
    for (sound, middle) in &test_steps() {
        let step = Step {
            sound: *sound,
            middle,
            seconds: 0.32,
        };
        for (steps, note) in uneven::METERS {
            let meter = Uneven::of(Signature::new(steps as u32, note).unwrap(), steps).unwrap();
            ours.extend((0..steps).map(meter.odds(middle.places, Some(&step))));
        }
    }
    assert_odds_as_in_training(&ours, include_bytes!("uneven-parity.bin"));
}

#[test]
fn whole_bars_that_are_not_heard_leave_the_count_as_it_was() {
    let missing = |steps: usize| counts(|index| if index == 10 { 1 + steps } else { 1 });
    assert_eq!(missing(4000), missing(0));
    assert_eq!(missing(4002), missing(2));
    assert_ne!(missing(2), missing(0));
}

#[test]
fn the_weights_are_under_a_megabyte() {
    let files: [&[u8]; 3] = [
        include_bytes!("weights.bin"),
        include_bytes!("counter.bin"),
        include_bytes!("uneven.bin"),
    ];
    assert!(files.concat().len() < 1_000_000);
}

#[test]
fn a_reset_listener_hears_as_a_new_one_does() {
    let (mut listener, signal) = (listener(RATE as f64), test_signal());
    let first = evidence(&mut listener, &signal[..100_001]);
    listener.reset();
    assert_eq!(evidence(&mut listener, &signal[..100_001]), first);
}

#[test]
fn there_are_fifty_frames_a_second_and_a_click_is_placed_to_the_millisecond_at_any_rate() {
    for rate in [8_000, 11_025, 44_100, 48_000, 192_000] {
        let mut samples = vec![0.0; 2 * rate];
        let click = (1.2345 * rate as f64) as usize;
        for (age, sample) in samples[click..].iter_mut().enumerate() {
            let age = age as f64 / rate as f64;
            *sample = ((TAU * 2000.0 * age).sin() * (-200.0 * age).exp()) as f32;
        }
        let frames = evidence(&mut listener(rate as f64), &samples);
        assert_eq!(frames.len(), 100);
        let (frame, onset) = frames
            .iter()
            .enumerate()
            .find_map(|(at, frame)| Some((at, frame.onset()?)))
            .unwrap();
        let found = frame as f64 / 50.0 + onset.offset.0;
        assert!((found - 1.2345).abs() < 0.0011, "{found} s at {rate} Hz");
    }
}

#[test]
fn a_hit_in_two_parts_is_timed_by_the_first_wherever_a_frame_ends() {
    // Each hit falls a millisecond later in its frame than the one before.
    const APART: usize = 201;
    let sample = |n: usize| match n / 48 % APART {
        100..106 => 0.3 * (n as f32).sin(),
        106..120 => 0.8 * (n as f32).sin(),
        _ => 0.0,
    };
    let samples: Vec<_> = (0..25 * 48 * APART).map(sample).collect();
    let frames = evidence(&mut listener(48_000.0), &samples);
    for played in (5..25).map(|hit| hit * APART + 100) {
        let around = played / 20 - 1..played / 20 + 3;
        let onsets = around.filter_map(|frame| Some((frames[frame].onset()?, frame)));
        let (onset, frame) = onsets
            .max_by(|a, b| a.0.strength.total_cmp(&b.0.strength))
            .unwrap();
        let found = 20.0 * frame as f64 + 1000.0 * onset.offset.0;
        assert!(
            (found - played as f64).abs() < 1.1,
            "{found} ms for {played}"
        );
    }
}

#[test]
fn a_quiet_signal_has_the_same_features_from_the_first_frame_and_on_dc_too() {
    let features = |gain: f32, dc: f32| {
        let signal: Vec<_> = test_signal()
            .iter()
            .map(|sample| gain * sample + dc)
            .collect();
        let mut listener = listener(RATE as f64);
        let hear = |samples: &[f32]| {
            listener.hear(samples, samples);
            listener.features.values
        };
        signal
            .chunks(RATE as usize / 50)
            .flat_map(hear)
            .collect::<Vec<_>>()
    };
    let loud = features(1.0, 0.0);
    for dc in [0.0, 0.02] {
        let errors = features(0.002, dc)
            .into_iter()
            .zip(&loud)
            .map(|(quiet, loud)| (quiet - loud).abs());
        let worst = errors.fold(0.0, f32::max);
        assert!(worst < 0.01, "{worst} on {dc} of DC");
    }
}
