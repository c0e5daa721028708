//! The sources that follow the host's playhead: the map and the host itself.

use super::*;
use crate::map::{Shape, TempoPoint};
use crate::time::{Quarters, Signature};

fn steady() -> TempoMap {
    map_of(0.0, [0.5; 64])
}

#[test]
fn every_tick_of_a_curved_map_is_on_the_map() {
    let point = |quarters, bpm, shape| TempoPoint {
        position: Quarters(quarters),
        bpm: Bpm::clamped(bpm),
        shape,
    };
    let points = [
        point(0.0, 91.3, Shape::Hold),
        point(5.3, 140.0, Shape::Linear),
        point(12.0, 70.0, Shape::Cubic),
        point(20.0, 180.0, Shape::Hold),
    ];
    let signatures = [(Quarters(8.0), "7/8".parse().unwrap())];
    let map = TempoMap::from_points(
        Seconds(0.37),
        &points,
        &signatures,
        Quarters(29.0),
        crate::map::Source::User,
    )
    .unwrap();
    let mut stage = Stage::map(map.clone());
    let out = stage.rest(20 * SECOND);
    assert_eq!(out.transport(), [(17_760, Midi::Start)]);
    assert!(out.ticks().len() > 30 * 24, "the map goes on past its end");
    for (tick, sample) in out.ticks().into_iter().enumerate() {
        let exact = map.time_at(Quarters(tick as f64 / 24.0)).unwrap().0 * RATE.get();
        assert!(
            (-0.001..1.0).contains(&(sample as f64 - exact)),
            "tick {tick}"
        );
    }
    assert!(
        map.beats()
            .zip(&out.beats)
            .all(|(kept, sent)| kept.position == sent.position)
    );
}

#[test]
fn a_seek_stops_locates_and_continues_on_the_next_sixteenth() {
    let mut stage = Stage::map(steady());
    stage.rest(10_000);
    stage.transport = Transport::playing(Seconds(4.1));
    let out = stage.rest(SECOND);
    let expected = [
        (0, Midi::Start),
        (10_000, Midi::Stop),
        (10_000, Midi::SongPosition(33)),
        (11_200, Midi::Continue),
    ];
    assert_eq!(out.transport(), expected);
    assert!(
        out.midi
            .windows(2)
            .any(|pair| pair == [(11_200, Midi::Continue), (11_200, Midi::Tick)])
    );
}

#[test]
fn a_standing_playhead_stops_receivers_and_goes_on_ticking() {
    let mut stage = Stage::map(steady());
    stage.rest(30_000);
    stage.transport.playing = false;
    let out = stage.rest(SECOND);
    assert_eq!(out.transport(), [(0, Midi::Start), (30_000, Midi::Stop)]);
    assert_eq!((out.ticks().len(), out.beats.len()), (78, 2));
}

#[test]
fn a_loop_wraps_on_its_own_sample_inside_a_block() {
    let mut stage = Stage::map(steady());
    stage.block = 7001;
    stage.transport = Transport {
        cycle: Some((Seconds(2.0), Seconds(4.0))),
        ..Transport::playing(Seconds(2.0))
    };
    let out = stage.rest(5 * SECOND);
    let round = |at| {
        [
            (at, Midi::Stop),
            (at, Midi::SongPosition(16)),
            (at, Midi::Continue),
        ]
    };
    assert_eq!(
        out.transport(),
        [&round(0)[1..], &round(96_000), &round(192_000)].concat()
    );
    assert_eq!(gaps(&out.ticks()), [1000; 239]);
}

#[test]
fn a_new_map_moves_receivers_only_if_it_moves_the_playhead() {
    let mut stage = Stage::map(steady());
    stage.rest(50_000);
    stage
        .engine
        .set_map(map_of(0.0, [0.5; 4].into_iter().chain([0.4; 8])));
    assert_eq!(stage.rest(70_000).transport(), [(0, Midi::Start)]);
    assert_eq!(stage.out.beats[5].sample, 115_200);

    stage.engine.set_map(map_of(0.0, [0.25; 64]));
    let expected = [
        (120_000, Midi::Stop),
        (120_000, Midi::SongPosition(40)),
        (120_000, Midi::Continue),
    ];
    assert_eq!(stage.rest(SECOND).transport()[1..], expected);
}

#[test]
fn beyond_fourteen_bits_the_song_position_keeps_its_place_in_the_bar() {
    let mut stage = Stage::map(steady());
    stage.transport = Transport::playing(Seconds(2048.0 + 0.5));
    assert_eq!(
        stage.rest(100).transport(),
        [(0, Midi::SongPosition(4)), (0, Midi::Continue)]
    );
}

fn hosted(position: f64) -> Stage {
    let mut stage = Stage::new(Source::Host);
    let tempo = HostTempo::new(
        Bpm::clamped(120.0),
        Signature::FOUR_FOUR,
        Quarters(2.0 * position),
    );
    stage.transport = Transport {
        tempo: Some(tempo),
        ..Transport::playing(Seconds(position))
    };
    stage
}

#[test]
fn the_hosts_tempo_changes_lose_no_tick() {
    let mut stage = hosted(0.0);
    for step in 0..500 {
        stage.transport.tempo.as_mut().unwrap().bpm = Bpm::clamped(90.0 + f64::from(step % 70));
        stage.rest(1700);
    }
    assert_eq!(stage.out.transport(), [(0, Midi::Start)]);
    assert_ticks_count_the_beats(&stage.out);
    let played = stage.transport.tempo.unwrap().position;
    assert_eq!(stage.out.ticks().len(), (played.0 * 24.0).ceil() as usize);
}

#[test]
fn a_count_in_before_zero_starts_receivers_at_zero() {
    assert_eq!(
        hosted(-1.0).rest(2 * SECOND).transport(),
        [(SECOND, Midi::Start)]
    );
}

#[test]
fn a_short_loop_that_the_host_wraps_between_blocks_is_a_jump_each_time() {
    for source in [Source::Map, Source::Host] {
        let mut stage = Stage::map(map_of(0.0, [0.5; 8]));
        let tempo = HostTempo::new(Bpm::clamped(120.0), Signature::FOUR_FOUR, Quarters::ZERO);
        stage.transport.tempo = Some(tempo);
        stage.transport.cycle = Some((Seconds::ZERO, Seconds(0.001)));
        (stage.controls.source, stage.block) = (source, 48);
        assert_eq!(stage.rest(144).samples_of(Midi::Start), [0, 48, 96]);
    }
}
