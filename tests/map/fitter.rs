//! The fitter.

use std::path::PathBuf;

use super::*;

/// Fits the beats, and checks that each keeps its place in the bar and stays within 25 ms.
#[track_caller]
fn fit(beats: &[PlacedBeat]) -> TempoMap {
    let map = TempoMap::fit(beats, Source::Analyser).unwrap();
    assert_eq!(map.beats().count(), beats.len());
    for (fitted, given) in map.beats().zip(beats) {
        assert!(
            (fitted.time - given.time).abs() < Seconds(0.025),
            "{fitted:?} for {given:?}"
        );
        assert!(
            given
                .position
                .is_none_or(|position| position == fitted.position)
        );
    }
    map
}

/// Beats whose tempo is a function of their number, each off by up to `jitter` seconds.
fn performance(
    count: u32,
    jitter: f64,
    seed: u64,
    mut tempo: impl FnMut(u32) -> f64,
) -> Vec<PlacedBeat> {
    let (mut random, mut time) = (fastrand::Rng::with_seed(seed), 1.0);
    played((0..count).map(|index| {
        let due = time;
        time += 60.0 / tempo(index);
        due + jitter * (2.0 * random.f64() - 1.0)
    }))
}

fn tempi(map: &TempoMap) -> Vec<f64> {
    map.regions()
        .iter()
        .map(|region| region.bpm.get())
        .collect()
}

#[test]
fn a_drum_machine_gives_one_region_at_its_round_bpm() {
    for (seed, tempo) in [67.0, 92.5, 120.0, 128.0, 174.0].into_iter().enumerate() {
        for (count, jitter) in [(32, 0.003), (400, 0.0), (400, 0.015), (5_000, 0.01)] {
            assert_eq!(
                tempi(&fit(&performance(count, jitter, seed as u64, |_| tempo))),
                [tempo],
                "{count} beats"
            );
        }
    }
}

#[test]
fn a_tempo_that_is_truly_odd_is_not_rounded() {
    let map = fit(&performance(200, 0.002, 1, |_| 120.03));
    assert!((tempi(&map)[0] - 120.03).abs() < 0.002, "{:?}", tempi(&map));
}

#[test]
fn a_short_stretch_of_a_drifting_band_is_not_rounded() {
    let map = fit(&performance(17, 0.0, 0, |beat| {
        108.1 + f64::from(beat) / 6.0
    }));
    assert!(
        matches!(tempi(&map)[..], [tempo] if (tempo - 109.35).abs() < 0.05),
        "{:?}",
        tempi(&map)
    );
}

#[test]
fn a_machine_that_changes_tempo_breaks_on_that_bar() {
    let map = fit(&performance(300, 0.002, 2, |beat| {
        if beat < 140 { 120.0 } else { 121.0 }
    }));
    assert_eq!(tempi(&map), [120.0, 121.0]);
    assert_eq!(map.regions()[0].length().0, 140.0);
}

#[test]
fn a_gentle_drift_breaks_at_phrases_and_a_steep_one_at_bars() {
    for (gain, beats) in [(0.015, 16.0), (0.25, 4.0)] {
        let map = fit(&performance(225, 0.002, 3, |beat| {
            100.0 + gain * f64::from(beat)
        }));
        let lengths: Vec<_> = map
            .regions()
            .iter()
            .map(|region| region.length().0)
            .collect();
        assert!(
            lengths.len() > 2
                && lengths[..lengths.len() - 1]
                    .iter()
                    .all(|length| length % beats == 0.0),
            "{lengths:?}"
        );
    }
}

#[test]
fn a_change_inside_a_bar_breaks_on_its_beat() {
    let map = fit(&performance(64, 0.0, 4, |beat| {
        if beat < 30 { 120.0 } else { 80.0 }
    }));
    assert_eq!(tempi(&map), [120.0, 80.0]);
    assert_eq!(map.regions()[1].offset.0, 2.0);
}

#[test]
fn free_rubato_degrades_to_a_region_a_beat() {
    let map = fit(&performance(41, 0.0, 5, |beat| {
        [70.0, 110.0, 55.0][beat as usize % 3]
    }));
    assert_eq!(map.regions().len(), 40);
}

#[test]
fn the_first_beat_is_not_moved_before_zero() {
    let map = fit(&played([0.0, 0.48, 0.98, 1.48, 1.98, 2.48]));
    assert!(map.start().unwrap() >= Seconds::ZERO);
}

#[test]
fn fitting_a_map_keeps_its_odd_bars() {
    let map = grid(
        &[
            (0.0, 120.0, "4/4"),
            (4.0, 120.0, "7/8"),
            (5.75, 120.0, "4/4"),
        ],
        9.75,
    );
    assert_eq!(signatures(&map.fitted().unwrap()), "4/4 4/4 7/8 4/4 4/4");
}

#[test]
fn whole_songs_average_thirteen_beats_a_region() {
    let shared = std::env::var_os("BARLINE_SHARED").map_or_else(
        || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared"),
        PathBuf::from,
    );
    let Ok(folder) = std::fs::read_dir(shared.join("data/test/timelines")) else {
        return eprintln!("skipped: the shared timelines are not here");
    };
    let (mut beats, mut regions, mut inside_bars, mut means) = (0, 0, 0, Vec::new());
    for path in folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "beats"))
    {
        let beat = |line: &str| {
            let (time, position) = line.split_once('\t').unwrap();
            PlacedBeat::new(
                Seconds(time.parse().unwrap()),
                Some(position.parse().unwrap()),
            )
        };
        let song: Vec<_> = std::fs::read_to_string(path)
            .unwrap()
            .lines()
            .map(beat)
            .collect();
        let map = fit(&song);
        // Counted as a reader of the beats would: a stretched beat is a region too.
        let count = map.steps().count();
        inside_bars += map.regions()[1..]
            .iter()
            .filter(|region| region.offset.0 > 0.0)
            .count();
        (beats, regions) = (beats + song.len(), regions + count);
        means.push(song.len() as f64 / count as f64);
    }
    let (pooled, by_song) = (
        beats as f64 / regions as f64,
        means.iter().sum::<f64>() / means.len() as f64,
    );
    println!(
        "{pooled:.1} beats a region, {by_song:.1} by song; {inside_bars} of {regions} regions begin inside a bar"
    );
    assert!(pooled >= 13.0 && by_song >= 13.0);
}
