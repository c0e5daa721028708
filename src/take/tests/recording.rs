//! What is heard becomes the map.

use super::*;
use crate::engine::{self, Block, Controls, Engine};

#[test]
fn a_machine_is_one_region_however_often_it_is_refined() {
    let song = Song::of(&Band::steady(150.0, 720));
    let map = Take::of(&song).map();
    assert!(song.found_in(&map, 0.0) > 0.99);
    assert_eq!(
        map.regions()
            .iter()
            .map(|region| region.bpm.get())
            .collect::<Vec<_>>(),
        [150.0]
    );
}

#[test]
fn the_map_does_not_depend_on_when_the_worker_runs() {
    let take = Take::new();
    for (index, piece) in AT_120.evidence.chunks(333).enumerate() {
        take.hear(piece, FRAME.0 * (index * 333) as f64, true, 1);
    }
    take.hear(&[Evidence::default()], 0.0, false, 2);
    assert_eq!(take.map(), Take::of(&AT_120).map());
}

#[test]
fn the_live_clocks_beats_stand_until_hindsight_replaces_them() {
    let take = Take::new();
    let late = |truth: &rig::band::Beat| Heard::Beat {
        at: Stamp {
            time: Seconds(truth.seconds + 0.06),
            placed: true,
            run: 1,
        },
        position: truth.position,
        signature: Signature::FOUR_FOUR,
        bpm: Bpm::clamped(120.0),
        source: engine::Source::Listen,
    };
    take.shared
        .recorder()
        .receive(AT_120.beats.iter().map(late));
    take.flush();
    assert_eq!(AT_120.found_in(&take.map(), 0.06), 1.0);
    take.record(&AT_120, 0.0);
    assert!(AT_120.found_in(&take.map(), 0.0) > 0.95);
}

#[test]
fn the_hosts_tempo_changes_are_recorded_exactly() {
    let times: Vec<f64> = (0..1500)
        .map(|beat| f64::from(beat.min(700)) * 0.25 + f64::from((beat - 700).max(0)) * 0.3)
        .collect();
    let beat = |(index, &time)| Heard::Beat {
        at: Stamp {
            time: Seconds(time),
            placed: true,
            run: 1,
        },
        position: index as u32 % 7 + 1,
        signature: "7/8".parse().unwrap(),
        bpm: Bpm::clamped(120.0),
        source: engine::Source::Host,
    };
    let take = Take::new();
    take.shared
        .recorder()
        .receive(times.iter().enumerate().map(beat));
    take.flush();
    let map = take.map();
    assert_eq!((map.beats().count(), map.regions().len()), (1500, 2));
    assert!(
        map.beats()
            .zip(times)
            .all(|(beat, time)| (beat.time.0 - time).abs() < 1e-6
                && beat.signature.denominator() == 8)
    );
}

#[test]
fn playing_a_passage_again_replaces_only_the_analysers_regions_there() {
    let take = Take::of(&AT_120);
    take.edit(&set_bpm(12.25, 14.25, 90.0)).unwrap();
    let before = take.map();
    take.record(&AT_100, 8.0);
    let after = take.map();
    assert_eq!(
        of_source(&after, Source::User),
        of_source(&before, Source::User)
    );
    let tempo = |time| {
        after
            .tempo_at(after.quarters_at(Seconds(time)).unwrap())
            .unwrap()
            .get()
            .round()
    };
    assert_eq!(
        [4.0, 10.0, 13.0, 18.0, 28.0].map(tempo),
        [120.0, 100.0, 90.0, 100.0, 120.0]
    );
    assert!((after.end().unwrap() - before.end().unwrap()).abs() < Seconds(1e-6));
    let heard_again = take
        .snapshot()
        .evidence
        .frames(Seconds(8.001)..Seconds(20.0))
        .map(|(_, frame)| frame)
        .take(500)
        .collect::<Vec<_>>();
    assert_eq!(heard_again, AT_100.evidence[..500]);
}

#[test]
fn playing_silence_over_a_take_changes_nothing() {
    let take = Take::of(&AT_120);
    let before = take.save();
    take.hear(&[Evidence::default(); 1500], 0.0, true, 3);
    assert_eq!(take.save(), before);
}

#[test]
fn a_locked_take_records_nothing_and_refuses_edits() {
    let take = Take::of(&AT_120);
    take.set_locked(true);
    let before = take.save();
    take.record(&AT_100, 4.0);
    for refused in [
        take.edit(&set_bpm(0.0, 8.0, 90.0)),
        take.clear(),
        take.undo(),
        take.place(Seconds(9.0)),
    ] {
        assert_eq!(refused, Err(Refusal::Locked));
    }
    assert_eq!(take.save(), before);
}

#[test]
fn with_the_host_stopped_a_take_keeps_its_own_time_and_is_placed_later() {
    let take = Take::new();
    take.hear(&AT_120.evidence, 0.0, false, 1);
    assert!(take.snapshot().unplaced_from.is_some());
    assert!(AT_120.found_in(&take.map(), 0.0) > 0.95);

    let later = 100.0 - take.map().bar(1).unwrap().start.0;
    take.place(Seconds(100.0)).unwrap();
    assert!(AT_120.found_in(&take.map(), later) > 0.95);
    assert!((take.snapshot().evidence.span().unwrap().start.0 - later).abs() < 1e-9);
    assert_eq!(take.snapshot().unplaced_from, None);
}

#[test]
fn placed_and_unplaced_music_never_overwrite_each_other() {
    let take = Take::of(&AT_100);
    take.hear(&AT_100.evidence, 0.0, false, 3);
    assert!(AT_100.found_in(&take.map(), 0.0) > 0.9);
    take.record(&AT_120, 0.0);
    assert!(AT_120.found_in(&take.map(), 0.0) > 0.95);

    let unplaced = take.snapshot().unplaced_from.unwrap();
    let first_frame = take
        .snapshot()
        .evidence
        .frames(unplaced..Seconds(f64::MAX))
        .next()
        .unwrap()
        .0;
    assert!(AT_100.found_in(&take.map(), first_frame.0) > 0.9);
    take.place(Seconds(500.0)).unwrap();
    assert!(AT_120.found_in(&take.map(), 0.0) > 0.95);
    assert!(take.map().end().unwrap() > Seconds(510.0));
}

#[test]
fn a_ringing_chord_after_the_host_stops_is_not_recorded() {
    let take = Take::of(&AT_120);
    let before = take.save();
    take.hear(&AT_120.evidence[10..60], 40.0, false, 3);
    assert_eq!(take.save(), before);
}

#[test]
fn past_twelve_hours_recording_stops_and_says_so() {
    let take = Take::of(&AT_100);
    take.record(&AT_120, LONGEST.0 - 20.0);
    let end = take.snapshot().evidence.span().unwrap().end;
    assert!((end - LONGEST).abs() < Seconds(0.1), "{end:?}");
    assert!(take.map().end().unwrap() > LONGEST - Seconds(2.0));
    assert!(
        take.notice()
            .starts_with("Recording has stopped: a take holds 12 hours")
    );
}

#[test]
fn what_a_stalled_worker_missed_is_reported() {
    let rate = SampleRate::clamped(8_000.0);
    let (mut engine, take) = (Engine::new(rate), Take::new());
    take.connect(engine.feed());
    let stalled = take.shared.recorder();
    for _ in 0..340 {
        engine.process(
            Block::mono(&mut [0.0; 8_000]),
            &Controls::default(),
            &mut (),
        );
    }
    drop(stalled);
    take.flush();
    assert!(
        take.notice().contains("could not be recorded"),
        "{}",
        take.notice()
    );
}

#[test]
fn the_last_handle_joins_the_worker() {
    let take = Take::new();
    let shared = Arc::downgrade(&take.clone().shared);
    drop(take);
    assert_eq!(shared.strong_count(), 0);
}

#[test]
fn a_band_that_comes_after_days_of_silence_is_recorded() {
    let take = Take::new();
    take.hear(&AT_100.evidence, 30.0 * LONGEST.0, false, 1);
    assert!(AT_100.found_in(&take.map(), 0.0) > 0.9);
}
