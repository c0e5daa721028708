//! Building a map exactly, and asking it things.

use std::hint::black_box;

use barline::map::{Refusal, Shape};
use barline::time::Quarters;

use super::*;

fn counted(positions: &[u32]) -> TempoMap {
    let beat = |(index, &position)| PlacedBeat::new(Seconds(index as f64 / 2.0), Some(position));
    TempoMap::from_beats(
        &positions.iter().enumerate().map(beat).collect::<Vec<_>>(),
        Source::File,
    )
    .unwrap()
}

#[test]
fn an_empty_map_has_no_tempo() {
    let map = TempoMap::default();
    assert_eq!(map.tempo_at(Quarters::ZERO), None);
    assert_eq!(map.quarters_at(Seconds::ZERO), None);
    assert_eq!(map.nearest_beat(Seconds::ZERO), None);
    assert_eq!(
        (map.beats().count(), map.bars().count(), map.steps().count()),
        (0, 0, 0)
    );
}

#[test]
fn a_map_from_beats_has_exactly_those_beats() {
    let given = [0.31, 0.8, 1.37, 1.87, 2.37, 2.87, 3.2, 40.0, 40.5];
    assert_close(
        &times(&TempoMap::from_beats(&played(given), Source::File).unwrap()),
        &given,
    );
}

#[test]
fn even_beats_share_a_region() {
    assert_eq!(counted(&[1, 2, 3, 4, 1, 2, 3, 4, 1, 2]).regions().len(), 1);
}

#[test]
fn positions_are_kept_even_where_they_skip_or_repeat() {
    let positions = [3, 4, 1, 2, 3, 4, 4, 1, 2, 3, 4, 5, 2, 3, 1, 1, 2];
    assert_eq!(
        counted(&positions)
            .beats()
            .map(|beat| beat.position)
            .collect::<Vec<_>>(),
        positions
    );
}

#[test]
fn a_pickup_is_bar_zero_and_odd_bars_say_what_they_hold() {
    let map = counted(&[4, 1, 2, 3, 4, 1, 2, 1, 2, 3, 1]);
    assert_eq!(signatures(&map), "4/4 4/4 2/4 3/4 3/4");
    assert_eq!(
        map.beats().map(|beat| beat.bar).collect::<Vec<_>>(),
        [0, 1, 1, 1, 1, 2, 2, 3, 3, 3, 4]
    );
    assert_eq!(map.quarters_at(Seconds::ZERO), Some(Quarters(3.0)));
    assert_eq!(
        map.phase_at(Quarters(9.5))
            .map(|phase| (phase.bar, phase.beat, phase.in_bar)),
        Some((2, 2, 0.75))
    );
}

#[test]
fn a_pause_is_a_held_beat_and_not_a_tempo() {
    let map =
        TempoMap::from_beats(&played([0.0, 0.5, 1.0, 1.5, 61.5, 62.0]), Source::File).unwrap();
    assert_eq!(
        map.regions()
            .iter()
            .map(|region| (region.bpm.get(), region.pauses()))
            .collect::<Vec<_>>(),
        [(120.0, true), (120.0, false)]
    );
    assert_eq!(map.quarters_at(Seconds(31.5)), Some(Quarters(3.5)));
}

#[test]
fn the_nearest_beat_is_found_across_a_boundary_and_beyond_the_ends() {
    let map = grid(&[(1.0, 60.0, "4/4"), (5.0, 120.0, "4/4")], 7.0);
    let nearest =
        [-9.0, 4.4, 4.6, 5.3, 99.0].map(|time| map.nearest_beat(Seconds(time)).unwrap().time.0);
    assert_eq!(nearest, [1.0, 4.0, 5.0, 5.5, 6.5]);
}

#[test]
fn conversions_carry_on_beyond_both_ends() {
    let map = grid(&[(1.0, 60.0, "4/4"), (5.0, 120.0, "3/4")], 8.0);
    assert_eq!(map.quarters_at(Seconds(-1.0)), Some(Quarters(-2.0)));
    assert_eq!(map.time_at(Quarters(20.0)), Some(Seconds(13.0)));
    assert_eq!(
        map.bar_at(Quarters(20.0))
            .map(|bar| (bar.number, bar.position)),
        Some((7, Quarters(19.0)))
    );
}

#[test]
fn a_beat_after_twelve_hours_has_not_drifted() {
    let last = steady(133.7, 12.0 * 3600.0).beats().last().unwrap();
    assert!((last.time.0 - last.quarters.0 * 60.0 / 133.7).abs() < 1e-9);
    assert_eq!(last.quarters, Quarters(96_263.0));
}

#[test]
fn bad_beats_are_refused_with_the_reason() {
    let build = |times: &[f64]| {
        TempoMap::from_beats(&played(times.iter().copied()), Source::File).unwrap_err()
    };
    assert_eq!(build(&[1.0]), Refusal::TooFewBeats);
    assert_eq!(build(&[1.0, 2.0, 2.0]), Refusal::OutOfOrder(Seconds(2.0)));
    assert_eq!(build(&[1.0, 1e30]), Refusal::NotATime(Seconds(1e30)));
    let endless = TempoMap::from_regions(
        vec![Region::new(Seconds::ZERO, bpm(9000.0), signature("4/64"))],
        Seconds(86_400.0),
    );
    assert_eq!(endless, Err(Refusal::TooManyBeats));
}

#[test]
fn queries_neither_allocate_nor_panic() {
    let curved = edited(
        &grid(
            &[(0.0, 60.0, "4/4"), (8.0, 140.0, "7/8"), (12.1, 90.0, "3/4")],
            20.0,
        ),
        Edit::SetShape {
            point: 0,
            shape: Shape::Cubic,
        },
    );
    let odd = [
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::MAX,
        f64::MIN,
        1e18,
        -1e18,
    ];
    for map in [TempoMap::default(), curved] {
        assert_no_alloc::assert_no_alloc(|| {
            for value in (-20..300).map(|tenths| f64::from(tenths) / 10.0).chain(odd) {
                let (time, position) = (Seconds(value), Quarters(value));
                black_box((
                    map.time_at(position),
                    map.quarters_at(time),
                    map.tempo_at(position),
                    map.region_at(time),
                ));
                black_box((
                    map.step_at(position),
                    map.next_tempo_change(position),
                    map.phase_at(position),
                ));
                black_box((
                    map.nearest_beat(time),
                    map.beats_from(time).next(),
                    map.bar(value as i64),
                ));
            }
        });
    }
}
