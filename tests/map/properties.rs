//! Laws that hold after any sequence of edits.

use barline::map::{Accents, Marker, Pin, Scope, Shape, TempoPoint};
use barline::time::Quarters;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Often on the half seconds, where edits meet beats and each other exactly.
fn time() -> impl Strategy<Value = Seconds> + Clone {
    prop_oneof![
        -2.0..45.0,
        (0..80).prop_map(|halves| f64::from(halves) / 2.0)
    ]
    .prop_map(Seconds)
}

fn tempo() -> impl Strategy<Value = Bpm> {
    prop_oneof![20.0..300.0, Just(120.0), Just(60.0)].prop_map(bpm)
}

fn meter() -> impl Strategy<Value = Signature> {
    prop::sample::select(&["4/4", "3/4", "2/2", "7/8", "5/4", "7/16", "24/32", "1/4"])
        .prop_map(signature)
}

fn shape() -> impl Strategy<Value = Shape> {
    prop::sample::select(&[
        Shape::Hold,
        Shape::Linear,
        Shape::Cubic,
        Shape::LinearInTime,
    ])
}

fn scope() -> impl Strategy<Value = Scope> {
    prop_oneof![
        time().prop_map(Scope::Region),
        time().prop_map(Scope::From),
        (time(), time()).prop_map(|(a, b)| Scope::Selection(a, b))
    ]
}

fn edit() -> impl Strategy<Value = Edit> {
    let numbers = (time(), -1.5..1.5, 0..5_usize, 1..5_u32, 1..5_u32);
    (0..21, scope(), tempo(), meter(), shape(), numbers).prop_map(
        |(kind, scope, bpm, signature, shape, (time, by, index, beats, per))| {
            let (by, accents) = (Seconds(by), Accents::new([0, per]));
            match kind {
                0 => Edit::CreateRegion {
                    start: time,
                    bpm,
                    signature,
                },
                1 => Edit::CreateBar {
                    start: time,
                    end: time + by + Seconds(2.0),
                    signature,
                    accents,
                },
                2 => Edit::MoveBoundary {
                    region: index,
                    to: time,
                },
                3 => Edit::Delete { scope },
                4 => Edit::Translate { scope, by },
                5 => Edit::Scale { scope, beats, per },
                6 => Edit::SetBpm { scope, bpm },
                7 => Edit::SetSignature { scope, signature },
                8 => Edit::RefillBars { scope, signature },
                9 => Edit::SetAccents { scope, accents },
                10 => Edit::SetDownbeat { scope, beat: time },
                11 => Edit::MoveDownbeat {
                    from: time,
                    to: time + by,
                    carry: None,
                },
                12 => Edit::MoveDownbeat {
                    from: time,
                    to: time + by,
                    carry: Some(scope),
                },
                13 => Edit::PlaceBeat {
                    from: time,
                    to: time + by / 4.0,
                },
                14 => Edit::Flatten { scope },
                15 => Edit::AddPoint { time, bpm },
                16 => Edit::MovePoint {
                    point: index,
                    time,
                    bpm,
                },
                17 => Edit::DeletePoint { point: index },
                18 => Edit::SetShape {
                    point: index,
                    shape,
                },
                19 => Edit::DrawTempo {
                    points: vec![(time, bpm), (time + by * 4.0, Bpm::clamped(100.0))],
                    shape,
                },
                _ => Edit::AddMarker(Marker::new("Here", time, Pin::Beat)),
            }
        },
    )
}

/// A played or a programmed map after some edits, of which those refused are passed over.
fn map() -> impl Strategy<Value = TempoMap> {
    let gaps = prop::collection::vec(prop_oneof![30 => 0.4..0.6, 1 => 2.0..6.0], 2..80);
    let loose = gaps.prop_map(|gaps| {
        let times = gaps.into_iter().scan(0.0, |time: &mut f64, gap| {
            Some(std::mem::replace(time, *time + gap))
        });
        TempoMap::fit(&played(times), Source::Analyser).unwrap()
    });
    let start = prop_oneof![
        loose,
        Just(grid(&[(0.0, 120.0, "4/4"), (16.0, 90.0, "3/4")], 40.0))
    ];
    (start, prop::collection::vec(edit(), 0..16))
        .prop_map(|(map, edits)| {
            edits
                .iter()
                .fold(map, |map, edit| map.apply(edit).unwrap_or(map))
        })
        .prop_filter("everything was deleted", |map| map.beats().next().is_some())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn seconds_to_quarters_inverts_quarters_to_seconds(map in map(), times in prop::collection::vec(time(), 20)) {
        for time in times {
            let back = map.time_at(map.quarters_at(time).unwrap()).unwrap();
            prop_assert!((back - time).abs().0 < 1e-6, "{time:?} came back as {back:?}");
        }
    }

    #[test]
    fn beats_ascend_and_every_query_agrees_on_them(map in map()) {
        let beats: Vec<_> = map.beats().collect();
        for pair in beats.windows(2) {
            prop_assert!(pair[0].time < pair[1].time && pair[0].quarters < pair[1].quarters, "{pair:?}");
            prop_assert_eq!(pair[1].bar, pair[0].bar + i64::from(pair[1].position == 1));
        }
        for beat in beats {
            prop_assert_eq!(map.nearest_beat(beat.time), Some(beat));
            let phase = map.phase_at(beat.quarters).unwrap();
            prop_assert_eq!((phase.bar, phase.beat, phase.in_beat), (beat.bar, beat.position, 0.0));
            prop_assert!((map.time_at(beat.quarters).unwrap() - beat.time).abs().0 < 1e-6);
        }
    }

    #[test]
    fn steps_and_bars_tile_the_map(map in map()) {
        let mut time = map.start().unwrap();
        for step in map.steps() {
            prop_assert!((step.start - time).abs().0 < 1e-6, "{step:?} after {time:?}");
            time = step.start + step.bpm.seconds(step.length);
        }
        prop_assert!((time - map.end().unwrap()).abs().0 < 1e-6);
        let bars: Vec<_> = map.bars().collect();
        prop_assert!(bars.windows(2).all(|pair| pair[0].end == pair[1].start && pair[0].start < pair[0].end));
    }

    #[test]
    fn the_points_of_a_map_make_the_same_map(map in map()) {
        let origin = map.points()[0].position;
        let points: Vec<_> = map.points().iter().map(|&point| TempoPoint { position: point.position - origin, ..point }).collect();
        let rebuilt = TempoMap::from_points(map.start().unwrap(), &points, &[], map.length() - origin, Source::File).unwrap();
        for beat in map.beats() {
            prop_assert!((rebuilt.time_at(beat.quarters - origin).unwrap() - beat.time).abs().0 < 1e-4, "{beat:?}");
        }
    }

    #[test]
    fn an_edit_of_a_selection_leaves_the_beats_outside_it(map in map(), from in time(), bpm in tempo(), signature in meter(), beats in 1..5_u32) {
        let to = from + Seconds(6.0);
        let scope = Scope::Selection(from, to);
        let (first, last) = (map.nearest_beat(from).unwrap().time, map.beats_from(to).next().map(|beat| beat.time));
        let edits = [Edit::SetBpm { scope, bpm }, Edit::Scale { scope, beats, per: 2 }, Edit::SetSignature { scope, signature }, Edit::Flatten { scope }];
        for changed in edits.iter().filter_map(|edit| map.apply(edit).ok()) {
            for beat in map.beats().filter(|beat| beat.time < first || last.is_some_and(|last| beat.time >= last)) {
                let same = changed.nearest_beat(beat.time).unwrap();
                prop_assert!((same.time - beat.time).abs().0 < 1e-6 && same.position == beat.position, "{beat:?} became {same:?}");
            }
        }
    }

    #[test]
    fn counting_differently_moves_no_beat(map in map(), scope in scope(), beat in time()) {
        for edit in [Edit::SetDownbeat { scope, beat }, Edit::SetAccents { scope, accents: Accents::NONE }] {
            if let Ok(changed) = map.apply(&edit) {
                assert_close(&times(&changed), &times(&map));
            }
        }
    }

    #[test]
    fn a_tempo_point_changes_no_musical_position(map in map(), time in time(), bpm in tempo()) {
        if let Ok(changed) = map.apply(&Edit::AddPoint { time, bpm }) {
            let count = |map: &TempoMap| map.beats().map(|beat| (Quarters::pulses(beat.quarters), beat.position)).collect::<Vec<_>>();
            prop_assert_eq!(count(&changed), count(&map));
        }
    }

    #[test]
    fn fitting_keeps_every_beat_within_25_ms(map in map()) {
        if let Ok(fitted) = map.fitted() {
            prop_assert_eq!(fitted.beats().count(), map.beats().count());
            for (new, old) in fitted.beats().zip(map.beats()) {
                prop_assert!((new.time - old.time).abs().0 < 0.025 && new.position == old.position, "{old:?} became {new:?}");
            }
        } else {
            prop_assert!(map.beats().count() < 2 || times(&map).windows(2).any(|pair| pair[1] - pair[0] < 0.01));
        }
    }
}
