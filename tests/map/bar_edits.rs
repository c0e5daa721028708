//! Edits of single bars and beats, and proposals.

use barline::map::{Accents, Refusal, Scope};

use super::*;

#[test]
fn a_downbeat_moved_alone_changes_the_tempo_of_the_two_bars_beside_it() {
    let map = edited(
        &steady(60.0, 16.0),
        Edit::MoveDownbeat {
            from: Seconds(7.8),
            to: Seconds(8.4),
            carry: None,
        },
    );
    assert_close(
        &times(&map)[3..14],
        &[3.0, 4.0, 5.1, 6.2, 7.3, 8.4, 9.3, 10.2, 11.1, 12.0, 13.0],
    );
    assert_eq!(
        sources(&map),
        [
            Source::Analyser,
            Source::User,
            Source::User,
            Source::Analyser
        ]
    );
}

#[test]
fn a_moved_downbeat_carries_the_bars_of_its_scope() {
    let carry = Some(Scope::Selection(Seconds(4.0), Seconds(12.0)));
    let map = edited(
        &steady(60.0, 16.0),
        Edit::MoveDownbeat {
            from: Seconds(4.0),
            to: Seconds(4.2),
            carry,
        },
    );
    assert_close(&downbeats(&map), &[0.0, 4.2, 8.2, 12.0]);
}

#[test]
fn a_downbeat_moved_onto_a_beat_leaves_the_later_beats_on_the_music() {
    let given: Vec<f64> = (0..20)
        .map(|index| f64::from(index) * (0.5 + 0.004 * f64::from(index)))
        .collect();
    let map = TempoMap::from_beats(&played(given.clone()), Source::Analyser).unwrap();
    let (from, to) = (Seconds(given[8]), Seconds(given[7]));
    let moved = edited(
        &map,
        Edit::MoveDownbeat {
            from,
            to,
            carry: Some(Scope::From(from)),
        },
    );
    assert_close(&times(&moved)[8..], &given[7..]);
    assert_close(
        &downbeats(&moved),
        &[0, 4, 7, 11, 15, 19].map(|index| given[index]),
    );
}

#[test]
fn a_downbeat_cannot_pass_its_neighbours() {
    for to in [3.0, 13.0] {
        let edit = Edit::MoveDownbeat {
            from: Seconds(8.0),
            to: Seconds(to),
            carry: None,
        };
        assert!(matches!(
            steady(60.0, 16.0).apply(&edit),
            Err(Refusal::OutOfOrder(_))
        ));
    }
}

#[test]
fn placing_a_beat_moves_only_that_beat() {
    for (index, to) in [(0, -0.3), (3, 3.8), (5, 4.4)] {
        let map = edited(
            &steady(60.0, 6.0),
            Edit::PlaceBeat {
                from: Seconds(index as f64),
                to: Seconds(to),
            },
        );
        let mut expected = times(&steady(60.0, 6.0));
        expected[index] = to;
        assert_close(&times(&map), &expected);
        assert_eq!(signatures(&map), "4/4 4/4");
    }
}

#[test]
fn flattening_does_not_spread_a_pause_over_its_bar() {
    let map =
        TempoMap::from_beats(&played([0.0, 0.45, 1.0, 31.0, 31.5, 32.0]), Source::File).unwrap();
    assert_close(
        &times(&edited(
            &map,
            Edit::Flatten {
                scope: Scope::From(Seconds::ZERO),
            },
        )),
        &[0.0, 0.5, 1.0, 31.0, 31.5, 32.0],
    );
}

#[test]
fn even_taps_are_a_plain_bar_whatever_the_map_said() {
    for (count, gap, text) in [
        (4, 0.5, "4/4"),
        (3, 0.7, "3/4"),
        (5, 0.4, "5/4"),
        (7, 0.25, "7/8"),
    ] {
        let taps: Vec<_> = (0..=count)
            .map(|index| Seconds(f64::from(index) * gap))
            .collect();
        for map in [TempoMap::default(), steady(94.0, 10.0)] {
            let proposal = map.propose(&taps).unwrap();
            assert_eq!(
                (proposal.signature, proposal.accents),
                (signature(text), Accents::NONE)
            );
        }
    }
}

#[test]
fn a_tap_over_25_ms_off_asks_for_a_finer_grid() {
    let propose = |slip: f64| {
        steady(60.0, 10.0)
            .propose(&[0.0, 1.0, 2.0 + slip, 3.0, 4.0].map(Seconds))
            .unwrap()
    };
    assert_eq!(propose(0.024).signature, Signature::FOUR_FOUR);
    assert_eq!(propose(0.11).signature, signature("32/32"));
    assert!(propose(0.11).error <= Seconds(0.025));
}

#[test]
fn taps_on_no_grid_are_refused() {
    assert_eq!(
        TempoMap::default().propose(&[0.0, 0.03, 0.13, 0.2].map(Seconds)),
        Err(Refusal::NoSignature)
    );
    assert_eq!(
        TempoMap::default().propose(&[Seconds(1.0)]),
        Err(Refusal::TooFewBeats)
    );
}
