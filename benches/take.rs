//! What recording, inferring, editing and saving a take cost, at two lengths.
//!
//! The music is a generated band under hiss, or else the mono 16-bit WAV named as an argument.
//! It is played in a loop, so it must last over 11 minutes: in a shorter one the compressor finds
//! the repeats, and the state comes out too small.

mod stopwatch;

use barline::map::{Edit, Scope};
use barline::time::{SampleRate, Seconds};
use barline::unstable::take::{Listened, Recorded};
use rig::band::Band;
use stopwatch::best_of;

const RATE: f64 = 16_000.0;

fn music() -> Listened {
    if let Some(path) = std::env::args().find(|argument| argument.ends_with(".wav")) {
        let file = hound::WavReader::open(path).unwrap();
        let rate = SampleRate::new(file.spec().sample_rate.into()).unwrap();
        let samples: Vec<_> = file
            .into_samples::<i16>()
            .map(|sample| f32::from(sample.unwrap()) / 32_768.0)
            .collect();
        return Listened::to(&samples, rate);
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut samples = Band::ramp(112.0, 128.0, 1_500)
        .with_players()
        .render(RATE)
        .samples;
    samples
        .iter_mut()
        .for_each(|sample| *sample += 0.02 * (random.f32() - 0.5));
    Listened::to(&samples, SampleRate::clamped(RATE))
}

fn main() {
    let music = music();
    let ten_minutes = Recorded::from(&music, Seconds(600.0));
    let reached = ten_minutes.infer(Seconds(3.0)).unwrap();
    println!(
        "infer over {:.0} s: {:.0} ms\n",
        reached.0,
        best_of(3, || ten_minutes.infer(Seconds(3.0))) * 1e3
    );

    println!("minutes  regions  record, s  edit and undo, ms  save, ms  load, ms  state, MB/h");
    for minutes in [18.0, 180.0] {
        let mut take = None;
        let record = best_of(1, || {
            take = Some(Recorded::from(&music, Seconds(minutes * 60.0)))
        });
        let take = take.unwrap();
        let edit = Edit::Translate {
            scope: Scope::From(Seconds(10.0)),
            by: Seconds(0.01),
        };
        let edit = best_of(20, || assert!(take.edit_and_undo(&edit))) * 1e3;
        let state = take.save();
        let (save, load) = (
            best_of(3, || take.save()) * 1e3,
            best_of(3, || Recorded::load(&state).unwrap()) * 1e3,
        );
        let (regions, size) = (
            take.map().regions().len(),
            state.len() as f64 / 1e6 / (minutes / 60.0),
        );
        println!(
            "{minutes:7} {regions:8} {record:10.2} {edit:18.3} {save:9.0} {load:9.0} {size:12.2}"
        );
    }
}
