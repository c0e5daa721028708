//! The click track and the picture.

use barline::time::SampleRate;

use crate::desk::{Desk, xpath};
use crate::maps;

#[test]
fn each_click_begins_on_its_beats_sample_and_downbeats_are_louder() {
    let (mut desk, map) = (Desk::new(), maps::arranged());
    desk.options.sample_rate = Some(SampleRate::new(44_100.0).unwrap());
    desk.write("a.wav", &map);
    let samples: Vec<i16> = hound::WavReader::open(desk.path("a.wav"))
        .unwrap()
        .samples()
        .map(Result::unwrap)
        .collect();
    let after_silence =
        |&at: &usize| samples[at] != 0 && samples[at - 100..at].iter().all(|&sample| sample == 0);
    let clicks: Vec<_> = (100..samples.len())
        .filter(after_silence)
        .map(|at| (at, samples[at] > 25_000))
        .collect();
    let beats: Vec<_> = map
        .beats()
        .map(|beat| {
            (
                (beat.time.0 * 44_100.0).round() as usize,
                beat.position == 1,
            )
        })
        .collect();
    assert_eq!(clicks, beats);
}

#[test]
fn the_picture_rises_with_the_tempo_and_stays_small() {
    let desk = Desk::new();
    let faster_and_faster =
        (0..30_000).map(|n| (f64::from(n) * (0.6 - f64::from(n) * 4e-6), n % 4 + 1));
    desk.write("a.svg", &maps::placed(faster_and_faster));
    let points = xpath(&desk.path("a.svg"), "string(//*[@class='tempo']/@points)");
    let heights: Vec<f64> = points
        .split(' ')
        .map(|point| point.split_once(',').unwrap().1.parse().unwrap())
        .collect();
    assert!(heights[0] - heights[heights.len() - 1] > 200.0);
    assert!(heights.array_windows().all(|[a, b]| b - a < 1.0));
    assert!(std::fs::metadata(desk.path("a.svg")).unwrap().len() < 200_000);
}
