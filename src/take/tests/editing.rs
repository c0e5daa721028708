//! Undo, redo, and laying one map over another.

use super::*;

fn any_edit(random: &mut fastrand::Rng) -> Edit {
    let (time, by) = (Seconds(random.f64() * 32.0), Seconds(random.f64() - 0.5));
    let scope = [
        Scope::Region(time),
        Scope::From(time),
        Scope::Selection(time, time + Seconds(5.0)),
    ][random.usize(..3)];
    match random.u32(..6) {
        0 => Edit::Translate { scope, by },
        1 => Edit::Scale {
            scope,
            beats: random.u32(1..4),
            per: 2,
        },
        2 => Edit::PlaceBeat {
            from: time,
            to: time + by,
        },
        3 => Edit::AddPoint {
            time,
            bpm: Bpm::clamped(100.0),
        },
        4 => Edit::SetSignature {
            scope,
            signature: Signature::THREE_FOUR,
        },
        _ => Edit::MoveDownbeat {
            from: time,
            to: time + by,
            carry: None,
        },
    }
}

#[test]
fn undo_restores_every_map_and_redo_brings_it_back() {
    for seed in 0..20 {
        let (take, mut random) = (Take::new(), fastrand::Rng::with_seed(seed));
        let mut maps = vec![take.map()];
        take.replace(in_four_four((0..64).map(|beat| f64::from(beat) / 2.0)))
            .unwrap();
        maps.push(take.map());
        for _ in 0..25 {
            match take.edit(&any_edit(&mut random)) {
                Ok(()) => maps.push(take.map()),
                Err(_) => assert_eq!(Some(&take.map()), maps.last()),
            }
        }
        for map in maps.iter().rev().skip(1) {
            take.undo().unwrap();
            assert_eq!(&take.map(), map);
        }
        assert!(!take.snapshot().can_undo);
        for map in &maps[1..] {
            take.redo().unwrap();
            assert_eq!(&take.map(), map);
        }
        assert!(!take.snapshot().can_redo);
    }
}

#[test]
fn undo_keeps_what_was_recorded_after_the_edit() {
    let take = Take::new();
    take.hear(&AT_120.evidence[..800], 0.0, true, 1);
    take.edit(&set_bpm(2.25, 6.25, 90.0)).unwrap();
    take.hear(&AT_120.evidence[800..], 16.0, true, 1);
    take.record(&AT_100, 60.0);
    assert_eq!(of_source(&take.map(), Source::User).len(), 1);
    take.undo().unwrap();
    assert!(AT_120.found_in(&take.map(), 0.0) > 0.95 && AT_100.found_in(&take.map(), 60.0) > 0.9);
}

#[test]
fn clearing_can_be_undone() {
    let take = Take::of(&AT_100);
    let before = take.save();
    take.clear().unwrap();
    assert!(take.map().is_empty() && take.frames().is_empty());
    take.undo().unwrap();
    assert_eq!(take.save(), before);
}

#[test]
fn no_overlay_moves_a_beat_that_the_user_set() {
    for seed in 0..1000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut map = in_four_four((0..64).map(|beat| f64::from(beat) / 2.0));
        for _ in 0..random.u32(..5) {
            map = map.apply(&any_edit(&mut random)).unwrap_or(map);
        }
        let start = if random.bool() {
            f64::from(random.i32(-20..80)) / 2.0
        } else {
            random.f64() * 50.0 - 10.0
        };
        let beat = if random.bool() {
            0.5
        } else {
            0.3 + random.f64()
        };
        let patch =
            in_four_four((0..random.u32(2..40)).map(|index| start + f64::from(index) * beat));

        let both = map
            .overlay(&patch, |region| region.source == Source::User)
            .unwrap_or_else(|refusal| panic!("seed {seed}: {refusal}"));
        let is_in = |map: &TempoMap, time| {
            map.nearest_beat(time)
                .is_some_and(|beat| (beat.time - time).abs() < Seconds(1e-6))
        };
        let clear_of = |spans: &[(Seconds, Seconds)], time| {
            spans
                .iter()
                .all(|&(start, end)| time < start - Seconds(1.1) || time > end + Seconds(1.1))
        };
        let users: Vec<_> = of_source(&map, Source::User)
            .iter()
            .map(|region| (region.start, region.end()))
            .collect();
        let patched = [(patch.start().unwrap(), patch.end().unwrap())];
        for beat in map
            .beats()
            .filter(|beat| beat.source == Source::User || clear_of(&patched, beat.time))
        {
            assert!(is_in(&both, beat.time), "seed {seed}: lost {beat:?}");
        }
        for beat in patch.beats().filter(|beat| clear_of(&users, beat.time)) {
            assert!(is_in(&both, beat.time), "seed {seed}: not taken {beat:?}");
        }
    }
}

#[test]
fn a_doubtful_bar_is_marked_until_it_is_corrected() {
    let found = |beat: u32| {
        analysis::Found::new(
            Seconds(f64::from(beat)),
            beat % 4 + 1,
            None,
            if beat / 4 == 2 { 0.1 } else { 0.9 },
        )
    };
    let take = Take::new();
    take.shared.restore(
        analysis::fitted(
            &(0..16).map(found).collect::<Vec<_>>(),
            TempoMap::from_beats,
        )
        .unwrap(),
        false,
    );
    assert_eq!(*take.snapshot().doubts, [Seconds(8.0)..Seconds(12.0)]);
    take.edit(&set_bpm(8.0, 12.0, 61.0)).unwrap();
    assert!(take.snapshot().doubts.is_empty());
}

#[test]
fn a_passage_that_has_stopped_is_not_laid_over_a_later_edit() {
    let take = Take::new();
    take.hear(&AT_120.evidence, 0.0, true, 1);
    take.edit(&Edit::Delete {
        scope: Scope::Selection(Seconds::ZERO, Seconds(8.25)),
    })
    .unwrap();
    take.flush();
    take.record(&AT_100, 60.0);
    assert!(take.map().start().unwrap() > Seconds(8.0));
    take.undo().unwrap();
    assert!(AT_120.found_in(&take.map(), 0.0) > 0.95);
}
