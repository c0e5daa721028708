//! Creating, moving and deleting regions.

use barline::map::{Accents, Scope};

use super::*;

/// Three regions: two bars at 60, two at 120 and two at 60.
pub fn three() -> TempoMap {
    grid(
        &[(0.0, 60.0, "4/4"), (8.0, 120.0, "4/4"), (12.0, 60.0, "4/4")],
        20.0,
    )
}

pub const MIDDLE: Scope = Scope::Region(Seconds(9.0));

pub fn between(map: &TempoMap, from: f64, to: f64) -> Vec<f64> {
    times(map)
        .into_iter()
        .filter(|time| (from - 1e-9..to - 1e-9).contains(time))
        .collect()
}

#[track_caller]
pub fn assert_only_the_middle_changed(map: &TempoMap) {
    assert_eq!(between(map, 0.0, 7.5), between(&three(), 0.0, 7.5));
    assert_eq!(map.regions().last(), three().regions().last());
}

#[test]
fn a_region_created_anywhere_stretches_the_beat_before_it() {
    for (start, before) in [(4.3, 3.0), (4.7, 4.0)] {
        let map = edited(
            &steady(60.0, 7.0),
            Edit::CreateRegion {
                start: Seconds(start),
                bpm: bpm(120.0),
                signature: Signature::THREE_FOUR,
            },
        );
        assert_close(
            &between(&map, before, start + 0.6),
            &[before, start, start + 0.5],
        );
        assert_close(
            &[map.tempo_at(barline::time::Quarters(before)).unwrap().get()],
            &[60.0 / (start - before)],
        );
        assert_eq!(map.nearest_beat(Seconds(start)).unwrap().position, 1);
        assert_eq!(sources(&map), [Source::Analyser, Source::User]);
    }
}

#[test]
fn a_created_region_holds_until_the_next() {
    let map = edited(
        &three(),
        Edit::CreateRegion {
            start: Seconds(10.0),
            bpm: bpm(240.0),
            signature: Signature::FOUR_FOUR,
        },
    );
    assert_eq!(between(&map, 10.0, 12.0).len(), 8);
    assert_only_the_middle_changed(&map);
}

#[test]
fn deleting_a_created_region_gives_back_the_beats() {
    let created = edited(
        &steady(60.0, 12.0),
        Edit::CreateRegion {
            start: Seconds(4.3),
            bpm: bpm(97.0),
            signature: Signature::THREE_FOUR,
        },
    );
    let deleted = edited(
        &created,
        Edit::Delete {
            scope: Scope::Region(Seconds(5.0)),
        },
    );
    assert_close(&times(&deleted), &times(&steady(60.0, 12.0)));
    assert_eq!(signatures(&deleted), "4/4 4/4 4/4");
}

#[test]
fn deleting_the_first_region_removes_its_beats() {
    assert_eq!(
        edited(
            &three(),
            Edit::Delete {
                scope: Scope::Region(Seconds::ZERO)
            }
        )
        .start(),
        Some(Seconds(8.0))
    );
    assert!(
        edited(
            &three(),
            Edit::Delete {
                scope: Scope::From(Seconds::ZERO)
            }
        )
        .is_empty()
    );
}

#[test]
fn two_downbeats_give_a_bar_its_tempo_and_it_can_grow_both_ways() {
    let (start, end) = (Seconds(8.1), Seconds(10.5));
    let map = edited(
        &steady(60.0, 20.0),
        Edit::CreateBar {
            start,
            end,
            signature: Signature::FOUR_FOUR,
            accents: Accents::NONE,
        },
    );
    assert_close(&between(&map, 7.0, 10.6), &[7.0, 8.1, 8.7, 9.3, 9.9, 10.5]);
    assert_eq!(map.nearest_beat(end).unwrap().position, 1);

    let right = edited(
        &map,
        Edit::MoveBoundary {
            region: 2,
            to: Seconds(15.3),
        },
    );
    let both = edited(
        &right,
        Edit::MoveBoundary {
            region: 1,
            to: Seconds(3.3),
        },
    );
    assert_close(&downbeats(&both)[1..6], &[3.3, 5.7, 8.1, 10.5, 12.9]);
}

#[test]
fn a_boundary_moved_along_its_grid_only_adds_or_removes_beats() {
    let earlier = edited(
        &three(),
        Edit::MoveBoundary {
            region: 1,
            to: Seconds(7.0),
        },
    );
    assert_close(&between(&earlier, 6.0, 9.0), &[6.0, 7.0, 7.5, 8.0, 8.5]);
    assert_eq!(downbeats(&earlier), downbeats(&three()));
    let later = edited(
        &three(),
        Edit::MoveBoundary {
            region: 1,
            to: Seconds(10.0),
        },
    );
    assert_close(&between(&later, 7.0, 11.0), &[7.0, 8.0, 9.0, 10.0, 10.5]);
}

#[test]
fn a_boundary_moved_off_its_grid_shifts_all_its_beats() {
    let map = edited(
        &three(),
        Edit::MoveBoundary {
            region: 1,
            to: Seconds(8.1),
        },
    );
    assert_close(&between(&map, 7.0, 9.5), &[7.0, 8.1, 8.6, 9.1]);
    assert_only_the_middle_changed(&map);
}

#[test]
fn translating_moves_beats_and_keeps_their_length() {
    let map = edited(
        &three(),
        Edit::Translate {
            scope: MIDDLE,
            by: Seconds(-0.1),
        },
    );
    assert_close(
        &between(&map, 7.0, 12.5),
        &[7.0, 7.9, 8.4, 8.9, 9.4, 9.9, 10.4, 10.9, 11.4, 12.0],
    );
    let whole = edited(
        &three(),
        Edit::Translate {
            scope: Scope::From(Seconds::ZERO),
            by: Seconds(3.25),
        },
    );
    assert_close(
        &times(&whole),
        &times(&three())
            .iter()
            .map(|time| time + 3.25)
            .collect::<Vec<_>>(),
    );
}
