//! The examples of Mixxx's adaptive beatgrid, which the model comes from.

use barline::map::{Accents, Proposal, Scope};
use barline::time::{Quarters, SampleRate};

use super::*;

const ALL: Scope = Scope::From(Seconds::ZERO);

/// A character every `step` seconds: `|` on a downbeat and `d` on other accented beats.
fn picture(map: &TempoMap, step: f64) -> String {
    let mut line = String::new();
    for beat in map.beats().filter(|beat| beat.accented) {
        let column = (beat.time.0 / step).round() as usize;
        line = format!(
            "{line:column$}{}",
            if beat.position == 1 { '|' } else { 'd' }
        );
    }
    line
}

/// Taps on these steps of a grid that begins at 10 s, each a little early or late.
fn taps(steps: &[u32], step: f64) -> Vec<Seconds> {
    let slips = [0.0, 0.008, -0.006, 0.004, 0.0].into_iter().cycle();
    steps
        .iter()
        .zip(slips)
        .map(|(&at, slip)| Seconds(10.0 + f64::from(at) * step + slip))
        .collect()
}

#[test]
fn eighths_at_240_quarters_at_120_and_halves_at_60_are_one_tempo() {
    for (text, notes_a_minute) in [("8/8", 240), ("4/4", 120), ("2/2", 60)] {
        let map = grid(&[(0.0, 120.0, text)], 60.0);
        assert_eq!(map.beats().count(), notes_a_minute);
        assert_eq!(downbeats(&map), downbeats(&steady(120.0, 60.0)));
    }
}

#[test]
fn the_denominator_sets_the_beat_and_the_numerator_the_bar() {
    for (text, beat, bar) in [("4/4", 0.5, 2.0), ("3/4", 0.5, 1.5), ("7/8", 0.25, 1.75)] {
        let map = grid(&[(0.0, 120.0, text)], 10.0);
        assert_close(&[times(&map)[1], downbeats(&map)[1]], &[beat, bar]);
    }
}

#[test]
fn any_notes_that_add_up_to_a_bar_fill_it() {
    let melodies: [&[(u32, f64)]; 4] = [
        &[(4, 4.0)],
        &[(1, 1.0)],
        &[(4, 8.0), (2, 4.0)],
        &[(1, 2.0), (16, 32.0)],
    ];
    for melody in melodies {
        let length = melody
            .iter()
            .map(|&(count, note)| f64::from(count) * 4.0 / note)
            .sum();
        assert_eq!(
            steady(120.0, 8.0).time_at(Quarters(length)),
            Some(Seconds(2.0))
        );
    }
}

#[test]
fn three_eight_with_as_many_eighths_as_three_four_has_quarters_sounds_the_same() {
    let (written, rewritten) = (
        grid(&[(0.0, 120.0, "3/4")], 9.0),
        grid(&[(0.0, 60.0, "3/8")], 9.0),
    );
    assert_eq!(picture(&written, 0.25), picture(&rewritten, 0.25));
}

#[test]
fn four_eight_at_half_the_bpm_looks_like_four_four() {
    assert_eq!(
        picture(&grid(&[(0.0, 50.0, "4/8")], 12.0), 0.3),
        picture(&steady(100.0, 12.0), 0.3)
    );
}

#[test]
fn seven_eight_with_200_eighths_a_minute_is_100_bpm() {
    let accents = Accents::new([0, 2, 4, 6]);
    let bar = Edit::CreateBar {
        start: Seconds::ZERO,
        end: Seconds(7.0 * 0.3),
        signature: signature("7/8"),
        accents,
    };
    let map = edited(&TempoMap::default(), bar);
    assert_close(&[map.regions()[0].bpm.get(), times(&map)[1]], &[100.0, 0.3]);
    let accents_a_minute = map.beats().filter(|beat| beat.accented).count() as f64 * 60.0 / 2.1;
    assert!((accents_a_minute - 114.3).abs() < 0.05);
}

#[test]
fn a_skipped_beat_is_fixed_by_moving_the_downbeat_and_setting_three_four() {
    let detected = steady(60.0, 23.0);
    let (from, to) = (Seconds(16.0), Seconds(15.0));
    let moved = edited(
        &detected,
        Edit::MoveDownbeat {
            from,
            to,
            carry: Some(Scope::From(from)),
        },
    );
    assert_eq!(
        picture(&moved, 0.25),
        "|   d   d   d   |   d   d   d   |   d   d   d   |  d  d  d  |   d   d   d   |   d   d   d"
    );
    let fixed = edited(
        &moved,
        Edit::RefillBars {
            scope: Scope::Region(Seconds(13.0)),
            signature: Signature::THREE_FOUR,
        },
    );
    assert_eq!(
        picture(&fixed, 0.25),
        "|   d   d   d   |   d   d   d   |   d   d   d   |   d   d   |   d   d   d   |   d   d   d"
    );
    assert_eq!(signatures(&fixed), "4/4 4/4 4/4 3/4 4/4 4/4");
    assert!(fixed.regions().iter().all(|region| region.bpm == bpm(60.0)));
}

#[test]
fn an_added_beat_is_fixed_in_the_same_way() {
    let from = Seconds(8.0);
    let moved = edited(
        &steady(60.0, 17.0),
        Edit::MoveDownbeat {
            from,
            to: Seconds(9.0),
            carry: Some(Scope::From(from)),
        },
    );
    let fixed = edited(
        &moved,
        Edit::RefillBars {
            scope: Scope::Region(Seconds(5.0)),
            signature: signature("5/4"),
        },
    );
    assert_eq!(signatures(&fixed), "4/4 5/4 4/4 4/4");
    assert_close(&times(&fixed), &times(&steady(60.0, 17.0)));
}

#[test]
fn half_a_skipped_beat_makes_a_bar_of_seven_eight() {
    let (from, scope) = (Seconds(8.0), Scope::Region(Seconds(5.0)));
    let moved = edited(
        &steady(60.0, 13.0),
        Edit::MoveDownbeat {
            from,
            to: Seconds(7.5),
            carry: Some(Scope::From(from)),
        },
    );
    let fixed = edited(
        &moved,
        Edit::RefillBars {
            scope,
            signature: signature("7/8"),
        },
    );
    assert_eq!(
        picture(&fixed, 0.25),
        "|   d   d   d   | d d d d d d |   d   d   d   |"
    );
    let accented = edited(
        &fixed,
        Edit::SetAccents {
            scope,
            accents: Accents::new([0, 2, 4, 6]),
        },
    );
    assert_eq!(
        picture(&accented, 0.25),
        "|   d   d   d   |   d   d   d |   d   d   d   |"
    );
    assert!(
        accented
            .regions()
            .iter()
            .all(|region| region.bpm == bpm(60.0))
    );
}

#[test]
fn each_shifted_beat_asks_for_a_finer_denominator() {
    // 1 + 2 + 3 + 4; then beat 4 a sixteenth early; then beat 3 a thirty-second early as well.
    let cases = [
        ([0, 8, 16, 24, 28], "7/8", [0, 2, 4, 6]),
        ([0, 8, 16, 22, 28], "14/16", [0, 4, 8, 11]),
        ([0, 8, 15, 22, 28], "28/32", [0, 8, 15, 22]),
    ];
    for (steps, text, accents) in cases {
        let proposal = steady(90.0, 30.0)
            .propose(&taps(&steps, 60.0 / 90.0 / 8.0))
            .unwrap();
        assert_eq!(
            (proposal.signature, proposal.accents),
            (signature(text), Accents::new(accents))
        );
    }
}

#[test]
fn fourteen_sixteen_is_proposed_even_where_the_detector_said_70_bpm() {
    let proposal = steady(70.0, 30.0)
        .propose(&taps(&[0, 4, 8, 11, 14], 0.125))
        .unwrap();
    assert_eq!(
        (proposal.signature, proposal.accents),
        (signature("14/16"), Accents::new([0, 4, 8, 11]))
    );
}

#[test]
fn accepting_a_proposal_snaps_the_taps_to_its_grid() {
    let detected = steady(120.0, 30.0);
    let accepted = edited(
        &detected,
        detected
            .propose(&taps(&[0, 4, 8, 11, 14], 0.125))
            .unwrap()
            .edit(),
    );
    let accented = accepted
        .beats_from(Seconds(10.0))
        .filter(|beat| beat.accented)
        .take(5);
    assert_close(
        &accented.map(|beat| beat.time.0).collect::<Vec<_>>(),
        &[10.0, 10.5, 11.0, 11.375, 11.75],
    );
}

#[test]
fn another_signature_moves_the_beats_to_its_nearest_steps() {
    let taps = taps(&[0, 4, 8, 11, 14], 0.125);
    let finer = Proposal::snap(&taps, signature("28/32")).unwrap();
    assert_eq!(finer.accents, Accents::new([0, 8, 16, 22]));
    let accepted = edited(
        &TempoMap::default(),
        Proposal::snap(&taps, signature("14/16")).unwrap().edit(),
    );
    let refilled = edited(
        &accepted,
        Edit::RefillBars {
            scope: ALL,
            signature: signature("28/32"),
        },
    );
    assert_eq!(refilled, edited(&TempoMap::default(), finer.edit()));
    assert!(Proposal::snap(&taps, signature("7/8")).unwrap().error > Seconds(0.1));
}

#[test]
fn seven_sixteen_with_a_quarter_beat_repeats_to_the_end() {
    let detected = steady(120.0, 13.5);
    let proposal = detected
        .propose(&[10.0, 10.51, 10.875].map(Seconds))
        .unwrap();
    assert_eq!(
        (proposal.signature, proposal.accents),
        (signature("7/16"), Accents::new([0, 4]))
    );
    let bar = edited(&TempoMap::default(), proposal.edit());
    let repeated = edited(
        &bar,
        Edit::MoveBoundary {
            region: 1,
            to: Seconds(13.5),
        },
    );
    assert_eq!(
        picture(&repeated, 0.125).trim_start(),
        "|   d  |   d  |   d  |   d"
    );
    assert_eq!(repeated.regions().len(), 1);
}

#[test]
fn seven_eight_heard_as_quarters_is_off_the_beat_in_every_second_bar() {
    let (quarters, eighths) = (steady(120.0, 14.0), grid(&[(0.0, 120.0, "7/8")], 14.0));
    let on_a_quarter = |time: &f64| times(&quarters).contains(time);
    assert_eq!(
        downbeats(&eighths)
            .iter()
            .map(on_a_quarter)
            .collect::<Vec<_>>(),
        [true, false].repeat(4)
    );
    let corrected = edited(
        &quarters,
        Edit::SetSignature {
            scope: ALL,
            signature: signature("7/8"),
        },
    );
    assert_eq!(picture(&corrected, 0.25), "|dddddd".repeat(8));
}

#[test]
fn twenty_four_thirty_seconds_at_840_a_minute_are_105_bpm() {
    let proposal = steady(105.0, 30.0)
        .propose(&taps(&[0, 7, 13, 19, 24], 60.0 / 840.0))
        .unwrap();
    assert_eq!(proposal.signature, signature("24/32"));
    let map = edited(&TempoMap::default(), proposal.edit());
    assert_close(&[map.regions()[0].bpm.get()], &[105.0]);
    let accented: Vec<_> = map
        .beats()
        .filter(|beat| beat.accented)
        .map(|beat| beat.position)
        .collect();
    assert_eq!(accented, [1, 8, 14, 20]);
}

#[test]
fn the_track_at_100_hertz_is_doubled_and_put_in_three_four() {
    let rate = SampleRate::new(100.0).unwrap();
    let frames = |map: &TempoMap| {
        map.beats()
            .take(5)
            .map(|beat| rate.frames(beat.time).0)
            .collect::<Vec<_>>()
    };
    let detected = steady(60.0, 6.5);
    assert_eq!(frames(&detected), [0.0, 100.0, 200.0, 300.0, 400.0]);
    assert_eq!(picture(&detected, 0.25), "|   d   d   d   |   d   d");

    let doubled = edited(
        &detected,
        Edit::Scale {
            scope: ALL,
            beats: 2,
            per: 1,
        },
    );
    assert_eq!(frames(&doubled), [0.0, 50.0, 100.0, 150.0, 200.0]);
    assert_eq!(picture(&doubled, 0.25), "| d d d | d d d | d d d |");

    let waltz = edited(
        &doubled,
        Edit::SetSignature {
            scope: ALL,
            signature: Signature::THREE_FOUR,
        },
    );
    assert_eq!(picture(&waltz, 0.25), "| d d | d d | d d | d d |");
    let [only] = waltz.regions() else {
        panic!("the map should stay sparse")
    };
    assert_eq!(
        (only.bpm, only.signature),
        (bpm(120.0), Signature::THREE_FOUR)
    );
}

#[test]
fn a_beat_in_frames_and_the_bpm_follow_from_each_other() {
    let (rate, eighths) = (SampleRate::new(44_100.0).unwrap(), signature("7/8"));
    let beat = rate.frames(bpm(90.0).seconds(eighths.beat()));
    assert_close(&[beat.0], &[60.0 * 44_100.0 * (4.0 / 8.0) / 90.0]);
    assert_close(
        &[Bpm::spanning(eighths.beat(), rate.seconds(beat))
            .unwrap()
            .get()],
        &[90.0],
    );
}
