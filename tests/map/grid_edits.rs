//! Edits of the grid inside a region, and the edits that are refused.

use barline::map::{Accents, Refusal, Scope};

use super::region_edits::{MIDDLE, assert_only_the_middle_changed, between, three};
use super::*;

#[test]
fn scaling_by_each_ratio_keeps_the_first_downbeat_and_the_neighbours() {
    for (beats, per) in [
        (2, 1),
        (1, 2),
        (3, 1),
        (1, 3),
        (2, 3),
        (3, 2),
        (3, 4),
        (4, 3),
    ] {
        let map = edited(
            &three(),
            Edit::Scale {
                scope: MIDDLE,
                beats,
                per,
            },
        );
        let beat = 0.5 * f64::from(per) / f64::from(beats);
        let expected: Vec<_> = (0..(4.0 / beat).round() as u32)
            .map(|index| 8.0 + beat * f64::from(index))
            .collect();
        assert_close(&between(&map, 8.0, 12.0), &expected);
        assert_eq!(map.nearest_beat(Seconds(8.0)).unwrap().position, 1);
        assert_only_the_middle_changed(&map);
    }
}

#[test]
fn halving_an_odd_count_of_beats_and_doubling_it_again_restores_it() {
    let seven = grid(&[(0.0, 120.0, "4/4"), (3.5, 60.0, "4/4")], 8.0);
    let scope = Scope::Region(Seconds::ZERO);
    let halved = edited(
        &seven,
        Edit::Scale {
            scope,
            beats: 1,
            per: 2,
        },
    );
    assert_close(&between(&halved, 0.0, 4.0), &[0.0, 1.0, 2.0, 3.0, 3.5]);
    assert_close(
        &times(&edited(
            &halved,
            Edit::Scale {
                scope,
                beats: 2,
                per: 1,
            },
        )),
        &times(&seven),
    );
}

#[test]
fn halving_a_played_passage_keeps_every_other_beat_from_its_downbeat() {
    let given = [0.1, 0.62, 1.1, 1.63, 2.1, 2.58, 3.11, 3.6, 4.15];
    let mut beats = played(given);
    beats[0].position = Some(4);
    let map = TempoMap::from_beats(&beats, Source::File).unwrap();
    let halved = edited(
        &map,
        Edit::Scale {
            scope: Scope::From(Seconds::ZERO),
            beats: 1,
            per: 2,
        },
    );
    assert_close(&times(&halved), &[0.62, 1.63, 2.58, 3.6]);
    assert_eq!(halved.beats().next().unwrap().position, 1);
}

#[test]
fn an_edit_applies_to_a_region_a_selection_or_from_here_on() {
    let selection = Scope::Selection(Seconds(4.1), Seconds(9.9));
    for (scope, from, to) in [
        (MIDDLE, 8.0, 12.0),
        (selection, 4.0, 10.0),
        (Scope::From(Seconds(10.1)), 10.0, 20.0),
    ] {
        let map = edited(
            &three(),
            Edit::SetBpm {
                scope,
                bpm: bpm(30.0),
            },
        );
        let inside = (0..((to - from) / 2.0) as u32).map(|index| from + 2.0 * f64::from(index));
        let expected: Vec<_> = between(&three(), 0.0, from)
            .into_iter()
            .chain(inside)
            .chain(between(&three(), to, 20.0))
            .collect();
        assert_close(&times(&map), &expected);
        assert!(
            map.beats()
                .all(|beat| (beat.source == Source::User) == (from..to).contains(&beat.time.0))
        );
    }
}

#[test]
fn the_numerator_changes_the_downbeats_and_moves_no_beat() {
    let map = edited(
        &three(),
        Edit::SetSignature {
            scope: Scope::From(Seconds(4.0)),
            signature: Signature::THREE_FOUR,
        },
    );
    assert_eq!(times(&map), times(&three()));
    assert_close(
        &downbeats(&map),
        &[0.0, 4.0, 7.0, 9.0, 10.5, 12.0, 15.0, 18.0],
    );
}

#[test]
fn the_denominator_moves_the_beats_and_keeps_which_are_downbeats() {
    let mut region = Region::new(Seconds::ZERO, bpm(60.0), Signature::FOUR_FOUR);
    region.offset = barline::time::Quarters(3.0);
    let quarters = TempoMap::from_regions(vec![region], Seconds(9.0)).unwrap();
    let eighths = edited(
        &quarters,
        Edit::SetSignature {
            scope: Scope::From(Seconds::ZERO),
            signature: signature("4/8"),
        },
    );
    for (old, new) in quarters.beats().zip(eighths.beats()) {
        assert_eq!((new.time, new.position), (old.time / 2.0, old.position));
    }
    assert_eq!(eighths.end(), quarters.end());
}

#[test]
fn setting_the_downbeat_moves_no_beat_and_shortens_the_bar_before() {
    let beat = Seconds(15.0);
    let map = edited(
        &steady(60.0, 23.0),
        Edit::SetDownbeat {
            scope: Scope::From(beat),
            beat,
        },
    );
    assert_eq!(times(&map), times(&steady(60.0, 23.0)));
    assert_eq!(signatures(&map), "4/4 4/4 4/4 3/4 4/4 4/4");
}

#[test]
fn a_refused_edit_says_why() {
    let cases = [
        (
            Edit::SetBpm {
                scope: MIDDLE,
                bpm: bpm(12_000.0),
            },
            "that would make the tempo 12000.0 BPM; edits keep it between 5 and 2000",
        ),
        (
            Edit::Scale {
                scope: MIDDLE,
                beats: 1,
                per: 0,
            },
            "a tempo must be between 0.001 and 60000 BPM, not inf",
        ),
        (
            Edit::Delete {
                scope: Scope::From(Seconds(25.0)),
            },
            "the map has no beats at 20.000 s",
        ),
        (
            Edit::PlaceBeat {
                from: Seconds(2.0),
                to: Seconds(3.5),
            },
            "the beats at 3.000 s would be out of order or on top of each other",
        ),
        (
            Edit::SetAccents {
                scope: MIDDLE,
                accents: Accents::new([4]),
            },
            "a bar of 4/4 has no beat 5",
        ),
        (
            Edit::MoveBoundary {
                region: 9,
                to: Seconds(1.0),
            },
            "there is no region number 9",
        ),
        (
            Edit::Translate {
                scope: MIDDLE,
                by: Seconds(f64::NAN),
            },
            "NaN s is not a time within a week of zero",
        ),
    ];
    for (edit, reason) in cases {
        assert_eq!(three().apply(&edit).unwrap_err().to_string(), reason);
    }
    assert_eq!(
        TempoMap::default().apply(&Edit::Flatten { scope: MIDDLE }),
        Err(Refusal::Empty)
    );
}
