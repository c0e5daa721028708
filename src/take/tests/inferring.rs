//! One correction and one infer, from stored evidence alone.

use super::*;
use crate::map::Accents;

static IN_SEVEN: LazyLock<Song> =
    LazyLock::new(|| Song::of(&Band::ramp(108.0, 116.0, 84).bars(&[3.5])));

/// The take after it has been saved and loaded, so that no audio is near it.
fn analysed(song: &Song) -> Take {
    let (take, reloaded) = (Take::new(), Take::new());
    let heard = Audition {
        evidence: song.evidence.clone(),
        bar_lines: Vec::new(),
    };
    take.analyse(heard, Settings::default());
    take.flush();
    reloaded.load(&take.save()).unwrap();
    reloaded
}

/// The song in 7/8 under the map of an analyser that knows only quarter notes in 4/4.
fn seven_heard_as_four() -> Take {
    let take = analysed(&IN_SEVEN);
    let quarters = IN_SEVEN.beats.iter().step_by(2).map(|beat| beat.seconds);
    take.replace(in_four_four(quarters)).unwrap();
    take
}

fn infer(take: &Take, bar: f64, direction: Direction) {
    take.infer(Seconds(bar), direction);
    take.flush();
    assert_eq!((take.notice().as_str(), take.snapshot().busy), ("", None));
}

/// The edit that marks the bar of `song` that begins on its beat `first`.
fn true_bar(song: &Song, first: usize, signature: &str, accents: Accents) -> Edit {
    let signature: Signature = signature.parse().unwrap();
    let [start, end] = [first, first + signature.numerator() as usize]
        .map(|beat| Seconds(song.beats[beat].seconds));
    Edit::CreateBar {
        start,
        end,
        signature,
        accents,
    }
}

#[test]
fn one_correction_and_one_infer_fix_a_dropped_beat() {
    let song = Song::of(
        &Band::ramp(112.0, 124.0, 95).bars(&[4.0, 4.0, 4.0, 4.0, 4.0, 4.0, 4.0, 3.0, 4.0]),
    );
    let take = analysed(&song);
    // The analyser may well hear the short bar by itself, so put in the map of one that did not.
    take.replace(in_four_four(song.beats.iter().map(|beat| beat.seconds)))
        .unwrap();
    assert!(song.found_in(&take.map(), 0.0) < 0.35);

    take.edit(&true_bar(&song, 31, "4/4", Accents::NONE))
        .unwrap();
    infer(&take, song.beats[32].seconds, Direction::Right);
    assert_eq!(song.found_in(&take.map(), 0.0), 1.0);
    assert_eq!(take.map().bar(8).unwrap().signature, Signature::THREE_FOUR);
}

#[test]
fn one_tapped_bar_and_one_infer_fix_a_song_in_seven_eight() {
    let take = seven_heard_as_four();
    assert!(IN_SEVEN.found_in(&take.map(), 0.0) < 0.5);

    let taps = [0, 2, 4, 6, 7]
        .map(|beat| Seconds(IN_SEVEN.beats[beat].seconds + [0.006, -0.004][beat / 2 % 2]));
    let proposal = take.map().propose(&taps).unwrap();
    assert_eq!(
        (proposal.signature.to_string().as_str(), proposal.accents),
        ("7/8", Accents::new([0, 2, 4, 6]))
    );
    take.edit(&proposal.edit()).unwrap();
    infer(&take, 1.0, Direction::Right);
    let map = take.map();
    assert!(
        IN_SEVEN.found_in(&map, 0.0) > 0.98,
        "{}",
        IN_SEVEN.found_in(&map, 0.0)
    );
    assert!(
        map.beats()
            .take(160)
            .all(|beat| beat.accented == (beat.position % 2 == 1))
    );
}

#[test]
fn inferring_works_both_ways_without_a_template() {
    let take = seven_heard_as_four();
    take.edit(&true_bar(&IN_SEVEN, 84, "7/8", Accents::NONE))
        .unwrap();
    let bar = IN_SEVEN.beats[85].seconds;
    infer(&take, bar, Direction::Left);
    assert!(
        (0.5..0.6).contains(&IN_SEVEN.found_in(&take.map(), 0.0)),
        "{}",
        IN_SEVEN.found_in(&take.map(), 0.0)
    );
    infer(&take, bar, Direction::Right);
    assert!(
        IN_SEVEN.found_in(&take.map(), 0.0) > 0.98,
        "{}",
        IN_SEVEN.found_in(&take.map(), 0.0)
    );
}

#[test]
fn inferring_passes_a_beat_of_the_users_and_stops_at_a_bar_of_theirs() {
    let take = analysed(&AT_120);
    take.replace(in_four_four((0..50).map(|beat| f64::from(beat) * 0.64)))
        .unwrap();
    for edit in [
        true_bar(&AT_120, 0, "4/4", Accents::NONE),
        Edit::PlaceBeat {
            from: Seconds(9.6),
            to: Seconds(9.5),
        },
        set_bpm(20.0, 25.0, 77.0),
    ] {
        take.edit(&edit).unwrap();
    }
    let before = take.map();
    infer(&take, 1.0, Direction::Right);
    let after = take.map();
    assert_eq!(
        of_source(&after, Source::User),
        of_source(&before, Source::User)
    );
    assert!((after.nearest_beat(Seconds(15.25)).unwrap().time.0 - 15.25).abs() < ON_TIME);
    assert_eq!(after.regions().last(), before.regions().last());
    take.undo().unwrap();
    assert_eq!(take.map(), before);
}

#[test]
fn inferring_without_evidence_says_so() {
    let take = Take::new();
    take.replace(in_four_four((0..16).map(f64::from))).unwrap();
    take.infer(Seconds(1.0), Direction::Right);
    take.flush();
    assert_eq!(
        take.notice(),
        "Nothing was inferred: no beats were heard on that side of the bar."
    );
}
