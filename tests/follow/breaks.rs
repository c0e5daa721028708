//! Breaks that are not silent, or that follow a fill.

use barline::engine::{Lock, Midi};
use rig::band::Band;

use crate::audience::{SPEECH_RATE, applause, speech};
use crate::stage::{ON_TIME, RATE, Stage};

fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
}

/// The band stops for four bars, and `sound` begins at once, half as loud. The clock must stay on the bar throughout.
#[track_caller]
fn assert_coasts_through(sound: &[f32], rate: f64, bpm: f64) {
    println!("at {bpm}");
    let mut take = Band::steady(bpm, 64).with_players().render(rate);
    let [stop, back] = [32, 48].map(|beat| take.beats[beat].seconds - 0.01);
    let gain = 0.5 * rms(&take.samples) / rms(sound);
    let rest = &mut take.samples[(stop * rate) as usize..(back * rate) as usize];
    for (n, sample) in rest.iter_mut().enumerate() {
        *sample = gain * sound[n];
    }
    let mut stage = Stage::at(rate);
    assert_eq!(stage.play_until(&take, back), Lock::Coasting);
    let log = stage.finish(&take);
    log.assert_on_the_bar(&take.beats[16..]);
    assert_eq!(log.times_of(Midi::Stop).len(), 0);
}

#[test]
fn it_coasts_in_phase_through_talk() {
    for voice in ["en-gb", "en-us+f3"].map(speech) {
        for bpm in [66.0, 84.0, 104.0, 126.0, 150.0] {
            assert_coasts_through(&voice, SPEECH_RATE, bpm);
        }
    }
}

#[test]
fn it_coasts_in_phase_through_applause() {
    for crowd in [10, 20, 80].map(applause) {
        for bpm in [84.0, 104.0, 126.0, 150.0] {
            assert_coasts_through(&crowd, RATE, bpm);
        }
    }
}

#[test]
fn a_rushed_fill_before_a_stop_is_forgotten_within_two_seconds() {
    for bpm in [104.0, 126.0, 150.0] {
        let band = Band::steady(bpm, 45).then(1.025 * bpm, 4).with_players();
        let (take, mut stage) = (band.render(RATE), Stage::new());
        let stop = take.beats[48].seconds + 0.15;
        stage.play_until(&take, stop);
        stage.rest(6.0);
        let sent = stage.log.between(stop + 2.0..stop + 6.0);
        let beats = |seconds: f64| (seconds - take.beats[48].seconds) * bpm / 60.0;
        let errors: Vec<_> = (sent.iter().map(|beat| beats(beat.seconds)))
            .map(|beats| (beats - beats.round()) * 60.0 / bpm)
            .collect();
        assert!(
            errors.len() >= 6 && errors.iter().all(|error| error.abs() < ON_TIME),
            "at {bpm}, seconds late: {errors:.3?}"
        );
    }
}
