//! Tempo curves, their points, and markers.

use barline::map::{Marker, Pin, Refusal, Scope, Shape, TempoPoint};
use barline::time::Quarters;

use super::*;

/// From 60 to 120 BPM over sixteen quarters, and eight more at 120.
fn ramp(shape: Shape, signatures: &[(Quarters, Signature)]) -> TempoMap {
    let point = |position, tempo, shape| TempoPoint {
        position: Quarters(position),
        bpm: bpm(tempo),
        shape,
    };
    let points = [point(0.0, 60.0, shape), point(16.0, 120.0, Shape::Hold)];
    TempoMap::from_points(
        Seconds::ZERO,
        &points,
        signatures,
        Quarters(24.0),
        Source::File,
    )
    .unwrap()
}

fn tempi(map: &TempoMap, positions: &[f64]) -> Vec<f64> {
    positions
        .iter()
        .map(|&position| map.tempo_at(Quarters(position)).unwrap().get())
        .collect()
}

fn marked() -> TempoMap {
    let markers = vec![
        Marker::new("Chorus", Seconds(8.0), Pin::Beat),
        Marker::new("Door slam", Seconds(8.1), Pin::Time),
    ];
    steady(120.0, 32.0).with_markers(markers).unwrap()
}

fn chorus_and_slam(map: &TempoMap) -> [f64; 2] {
    [Pin::Beat, Pin::Time].map(|pin| {
        map.markers()
            .iter()
            .find(|marker| marker.pin == pin)
            .unwrap()
            .time
            .0
    })
}

#[test]
fn each_shape_has_its_own_tempi_and_duration() {
    let cases = [
        (Shape::Hold, [60.0, 60.0], 16.0),
        (Shape::Linear, [75.0, 90.0], 16.0 * 2.0_f64.ln()),
        (
            Shape::LinearInTime,
            [6300.0_f64.sqrt(), 9000.0_f64.sqrt()],
            16.0 * 60.0 / 90.0,
        ),
    ];
    for (shape, expected, duration) in cases {
        assert_close(&tempi(&ramp(shape, &[]), &[4.0, 8.0]), &expected);
        assert_close(
            &[ramp(shape, &[]).time_at(Quarters(16.0)).unwrap().0],
            &[duration],
        );
    }
    assert_close(
        &tempi(&ramp(Shape::Cubic, &[]), &[0.0, 4.0, 8.0, 16.0]),
        &[60.0, 69.375, 90.0, 120.0],
    );
}

#[test]
fn a_signature_change_inside_a_curve_moves_no_beat() {
    for shape in [Shape::Linear, Shape::Cubic, Shape::LinearInTime] {
        let changed = ramp(
            shape,
            &[
                (Quarters(4.0), Signature::THREE_FOUR),
                (Quarters(10.0), signature("7/4")),
            ],
        );
        assert_close(&times(&changed), &times(&ramp(shape, &[])));
        assert_eq!(signatures(&changed), "4/4 3/4 3/4 7/4 7/4");
    }
}

#[test]
fn a_tempo_may_change_between_beats() {
    let map = edited(
        &steady(60.0, 4.0),
        Edit::AddPoint {
            time: Seconds(1.5),
            bpm: bpm(120.0),
        },
    );
    assert_close(&times(&map), &[0.0, 1.0, 1.75, 2.25]);
}

#[test]
fn a_curve_is_played_in_steps_of_one_clock_tick() {
    let map = ramp(Shape::Cubic, &[]);
    assert_eq!(map.steps().count(), 16 * 24 + 1);
    assert_eq!(
        map.next_tempo_change(Quarters(8.0)),
        Some(Quarters(8.0 + 1.0 / 24.0))
    );
}

#[test]
fn flattening_keeps_the_downbeats_and_gives_each_bar_one_tempo() {
    let curved = ramp(Shape::Cubic, &[]);
    let flat = edited(
        &curved,
        Edit::Flatten {
            scope: Scope::From(Seconds::ZERO),
        },
    );
    assert_close(&downbeats(&flat), &downbeats(&curved));
    assert_eq!(
        flat.steps().map(|step| step.length.0).collect::<Vec<_>>(),
        [4.0, 4.0, 4.0, 4.0, 8.0]
    );
}

#[test]
fn a_point_moves_later_music_in_time_and_keeps_its_bars() {
    let before = grid(&[(0.0, 60.0, "4/4"), (8.0, 120.0, "3/4")], 11.0);
    let map = edited(
        &before,
        Edit::AddPoint {
            time: Seconds(4.0),
            bpm: bpm(120.0),
        },
    );
    assert_close(&downbeats(&map), &[0.0, 4.0, 6.0, 7.5]);
    assert_eq!(signatures(&map), signatures(&before));
    assert_close(
        &times(&edited(&map, Edit::DeletePoint { point: 1 })),
        &times(&before),
    );
    assert_eq!(
        map.apply(&Edit::DeletePoint { point: 0 }),
        Err(Refusal::FirstPoint)
    );
}

#[test]
fn a_dragged_point_takes_the_curve_before_it_along() {
    let curved = ramp(Shape::Linear, &[]);
    let time = curved.time_at(Quarters(8.0)).unwrap();
    let map = edited(
        &curved,
        Edit::MovePoint {
            point: 1,
            time,
            bpm: bpm(100.0),
        },
    );
    assert_close(
        &tempi(&map, &[0.0, 4.0, 8.0, 20.0]),
        &[60.0, 80.0, 100.0, 100.0],
    );
    assert_eq!(map.length(), curved.length());
}

#[test]
fn a_shape_aims_at_the_next_point() {
    let shaped = edited(
        &ramp(Shape::Hold, &[]),
        Edit::SetShape {
            point: 0,
            shape: Shape::Cubic,
        },
    );
    assert_close(&times(&shaped), &times(&ramp(Shape::Cubic, &[])));
}

#[test]
fn drawing_replaces_the_tempo_between_its_ends() {
    let points = vec![(Seconds(8.0), bpm(90.0)), (Seconds(4.0), bpm(70.0))];
    let map = edited(
        &steady(60.0, 12.0),
        Edit::DrawTempo {
            points,
            shape: Shape::Linear,
        },
    );
    assert_close(
        &tempi(&map, &[3.0, 4.0, 6.0, 8.0]),
        &[60.0, 70.0, 80.0, 60.0],
    );
}

#[test]
fn a_beat_marker_moves_with_the_tempo_and_a_time_marker_stays() {
    let scope = Scope::From(Seconds::ZERO);
    let cases = [
        (
            Edit::SetBpm {
                scope,
                bpm: bpm(60.0),
            },
            16.0,
        ),
        (
            Edit::AddPoint {
                time: Seconds(4.0),
                bpm: bpm(240.0),
            },
            6.0,
        ),
        (
            Edit::Translate {
                scope,
                by: Seconds(0.3),
            },
            8.3,
        ),
        (
            Edit::MoveDownbeat {
                from: Seconds(8.0),
                to: Seconds(7.7),
                carry: None,
            },
            7.7,
        ),
        (
            Edit::PlaceBeat {
                from: Seconds(8.0),
                to: Seconds(8.2),
            },
            8.2,
        ),
    ];
    for (edit, chorus) in cases {
        assert_close(&chorus_and_slam(&edited(&marked(), edit)), &[chorus, 8.1]);
    }
}

#[test]
fn a_beat_marker_stays_on_its_music_when_that_is_only_counted_differently() {
    let earlier = Scope::Selection(Seconds::ZERO, Seconds(4.0));
    for edit in [
        Edit::Scale {
            scope: Scope::From(Seconds::ZERO),
            beats: 2,
            per: 1,
        },
        Edit::SetBpm {
            scope: earlier,
            bpm: bpm(90.0),
        },
    ] {
        assert_close(&chorus_and_slam(&edited(&marked(), edit)), &[8.0, 8.1]);
    }
}

#[test]
fn markers_are_added_changed_and_deleted_in_order_of_time() {
    let names = |map: &TempoMap| {
        map.markers()
            .iter()
            .map(|marker| marker.name.clone())
            .collect::<Vec<_>>()
    };
    let added = edited(
        &marked(),
        Edit::AddMarker(Marker::new("Verse", Seconds(2.0), Pin::Beat)),
    );
    assert_eq!(names(&added), ["Verse", "Chorus", "Door slam"]);
    let changed = edited(
        &added,
        Edit::ChangeMarker {
            index: 0,
            marker: Marker::new("Outro", Seconds(30.0), Pin::Time),
        },
    );
    assert_eq!(
        names(&edited(&changed, Edit::DeleteMarker { index: 1 })),
        ["Chorus", "Outro"]
    );
}
