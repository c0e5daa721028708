//! What queries, edits and fitting cost on long maps.

mod stopwatch;

use std::hint::black_box;

use barline::map::{Accents, Edit, PlacedBeat, Scope, Shape, Source, TempoMap};
use barline::time::{Bpm, Quarters, Seconds, Signature};
use stopwatch::best_of;

const QUERIES: usize = 2_000;

/// Beats around 120 BPM, whose length wanders by up to `wander` seconds from one to the next.
fn performance(minutes: usize, wander: f64) -> Vec<PlacedBeat> {
    let (mut random, mut time, mut drift) = (fastrand::Rng::with_seed(1), 0.0, 0.0);
    let beat = |_| {
        drift = 0.9 * drift + wander * (2.0 * random.f64() - 1.0);
        time += 0.5 + drift;
        PlacedBeat::new(Seconds(time + 0.02 * random.f64()), None)
    };
    (0..minutes * 120).map(beat).collect()
}

/// Nanoseconds for one query at a random place.
fn query<T>(map: &TempoMap, ask: impl Fn(Seconds, Quarters) -> T) -> f64 {
    let (mut random, end) = (fastrand::Rng::with_seed(2), map.end().unwrap());
    let round = || {
        for _ in 0..QUERIES {
            let share = random.f64();
            black_box(ask(end * share, map.length() * share));
        }
    };
    best_of(100, round) * 1e9 / QUERIES as f64
}

fn edits(map: &TempoMap) -> Vec<(&'static str, Edit)> {
    let time = map.bar(9).unwrap().start;
    let (scope, by, bpm, signature) = (
        Scope::From(time),
        Seconds(0.05),
        Bpm::clamped(121.0),
        Signature::THREE_FOUR,
    );
    vec![
        (
            "create region",
            Edit::CreateRegion {
                start: time + by,
                bpm,
                signature,
            },
        ),
        (
            "create bar",
            Edit::CreateBar {
                start: time,
                end: time + Seconds(1.6),
                signature,
                accents: Accents::NONE,
            },
        ),
        (
            "move boundary",
            Edit::MoveBoundary {
                region: 2,
                to: map.regions()[2].start + by,
            },
        ),
        (
            "delete",
            Edit::Delete {
                scope: Scope::Region(time),
            },
        ),
        ("translate", Edit::Translate { scope, by }),
        (
            "scale",
            Edit::Scale {
                scope,
                beats: 3,
                per: 2,
            },
        ),
        ("set BPM", Edit::SetBpm { scope, bpm }),
        ("set signature", Edit::SetSignature { scope, signature }),
        ("refill bars", Edit::RefillBars { scope, signature }),
        (
            "set downbeat",
            Edit::SetDownbeat {
                scope,
                beat: time + Seconds(0.5),
            },
        ),
        (
            "move downbeat",
            Edit::MoveDownbeat {
                from: time,
                to: time + by,
                carry: Some(scope),
            },
        ),
        (
            "place beat",
            Edit::PlaceBeat {
                from: time,
                to: time + by,
            },
        ),
        ("flatten", Edit::Flatten { scope }),
        ("add point", Edit::AddPoint { time, bpm }),
    ]
}

fn row(name: &str, unit: &str, values: impl IntoIterator<Item = f64>) {
    let cells: String = values
        .into_iter()
        .map(|value| format!("{value:>14.2}"))
        .collect();
    println!("{:<24}{cells}", format!("{name}, {unit}"));
}

fn main() {
    let performances = [(18, 0.002), (180, 0.002), (180, 0.0), (180, 0.03)]
        .map(|(minutes, wander)| performance(minutes, wander));
    let fit = |beats: &Vec<PlacedBeat>| TempoMap::fit(beats, Source::Analyser).unwrap();
    let [short, band, machine, _] = performances.each_ref().map(fit);
    let rubato = TempoMap::from_beats(&performances[3], Source::File).unwrap();
    let points = band
        .regions()
        .iter()
        .map(|region| (region.start, region.bpm))
        .collect();
    let curved = band
        .apply(&Edit::DrawTempo {
            points,
            shape: Shape::Cubic,
        })
        .unwrap();

    println!(
        "{:24}{:>14}{:>14}{:>14}{:>14}",
        "", "band 18 min", "band 3 h", "machine 3 h", "rubato 3 h"
    );
    row(
        "fit",
        "ms",
        performances
            .iter()
            .map(|beats| best_of(3, || fit(beats)) * 1e3),
    );
    assert_eq!(machine.regions().len(), 1);

    let maps = [&short, &band, &curved, &rubato];
    println!(
        "\n{:24}{:>14}{:>14}{:>14}{:>14}",
        "", "band 18 min", "band 3 h", "cubics 3 h", "rubato 3 h"
    );
    row(
        "regions",
        "count",
        maps.map(|map| map.regions().len() as f64),
    );
    row(
        "time at",
        "ns",
        maps.map(|map| query(map, |_, position| map.time_at(position))),
    );
    row(
        "quarters at",
        "ns",
        maps.map(|map| query(map, |time, _| map.quarters_at(time))),
    );
    row(
        "tempo at",
        "ns",
        maps.map(|map| query(map, |_, position| map.tempo_at(position))),
    );
    row(
        "step at",
        "ns",
        maps.map(|map| query(map, |_, position| map.step_at(position))),
    );
    row(
        "next change",
        "ns",
        maps.map(|map| query(map, |_, position| map.next_tempo_change(position))),
    );
    row(
        "phase at",
        "ns",
        maps.map(|map| query(map, |_, position| map.phase_at(position))),
    );
    row(
        "nearest beat",
        "ns",
        maps.map(|map| query(map, |time, _| map.nearest_beat(time))),
    );
    let edits = maps.map(edits);
    for (index, (name, _)) in edits[0].iter().enumerate() {
        let cost = |(map, edits): (&&TempoMap, &Vec<(&str, Edit)>)| {
            best_of(15, || map.apply(&edits[index].1).unwrap()) * 1e3
        };
        row(name, "ms", maps.iter().zip(&edits).map(cost));
    }
}
