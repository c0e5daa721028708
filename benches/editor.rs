//! What a frame of the map view costs with a three-hour take, from the whole of it to half a second.

mod stopwatch;

use barline::map::{Marker, Pin, PlacedBeat, Source, TempoMap};
use barline::time::{SampleRate, Seconds};
use barline::unstable::editor::Headless;
use egui::{Event, Vec2, vec2};
use rig::band::Band;
use stopwatch::best_of;

const TAKE: Seconds = Seconds(3.0 * 3600.0);
const WINDOWS: [Vec2; 2] = [vec2(1040.0, 640.0), vec2(2560.0, 1600.0)];
const ROUNDS: usize = 40;

/// The hardest map to draw: a region for every beat, and a marker every ten seconds.
fn rubato() -> TempoMap {
    let mut random = fastrand::Rng::with_seed(1);
    let beat =
        |index: u32| PlacedBeat::new(Seconds(0.5 * f64::from(index) + 0.1 * random.f64()), None);
    let beats: Vec<_> = (0..2 * TAKE.0 as u32).map(beat).collect();
    let marker = |index: u32| {
        Marker::new(
            format!("Cue {index}"),
            Seconds(10.0 * f64::from(index)),
            Pin::Beat,
        )
    };
    let markers = (0..TAKE.0 as u32 / 10).map(marker).collect();
    TempoMap::from_beats(&beats, Source::Analyser)
        .unwrap()
        .with_markers(markers)
        .unwrap()
}

/// Each frame is scrolled a little from the last, with the pointer over the waveform.
fn report(name: &str, editor: &mut Headless) {
    println!(
        "{name}, {} regions: milliseconds a frame, best of {ROUNDS}",
        editor.regions()
    );
    println!(
        "{:>12} {:>12} {:>12}",
        "seconds shown", "1040 x 640", "2560 x 1600"
    );
    let mut slowest = [0.0_f64; 2];
    for length in (0..15).map(|halvings| TAKE / f64::from(1 << halvings)) {
        let costs = WINDOWS.map(|window| {
            let mut start = TAKE / 2.0 - length / 2.0;
            1e3 * best_of(ROUNDS, || {
                start += length / 500.0;
                editor.look_at(start, length);
                editor.frame(window, vec![Event::PointerMoved((window * 0.4).to_pos2())])
            })
        });
        println!("{:>13.1} {:>12.2} {:>12.2}", length.0, costs[0], costs[1]);
        slowest = [0, 1].map(|window| slowest[window].max(costs[window]));
    }
    println!(
        "{:>13} {:>12.2} {:>12.2}\n",
        "slowest", slowest[0], slowest[1]
    );
}

fn main() {
    let rate = SampleRate::clamped(22_050.0);
    let band = Band::ramp(112.0, 126.0, 240)
        .with_players()
        .render(rate.get());
    let mut editor = Headless::analysing(&band.samples, rate, TAKE);
    report("A drifting band, analysed", &mut editor);
    assert!(editor.replace(rubato()));
    report("Free rubato", &mut editor);
}
