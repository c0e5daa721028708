use super::*;
use crate::listen::{Hearing, Onset};
use crate::time::Seconds;

/// Milliseconds by which a grid at 120 BPM leans to a filter that is `late` seconds behind it.
fn lean(doubt: f64, late: f64) -> f64 {
    let pulse = |next| Pulse { period: 0.5, next };
    (1000.0 * Steps::new(pulse(1.0), doubt).lean_to(pulse(1.0 + late), 0.009)).round()
}

#[test]
fn only_a_grid_in_doubt_leans_and_only_to_its_own_beat() {
    assert_eq!((lean(0.05, 0.03), lean(0.05, -0.03)), (30.0, -30.0));
    assert_eq!(lean(0.05, 0.53), 30.0, "a step further on");
    assert_eq!(lean(0.002, 0.03), 0.0, "a drum machine");
    assert_eq!(lean(0.05, 0.24), 0.0, "the offbeat");
}

/// The second of the beat that is predicted below: the thirty-second at 120 BPM.
const LAST: f64 = 16.0;

/// Milliseconds by which the last beat is expected late, just before it. A human hand plays the beats, and a note
/// `usually` so many seconds after each. The last such note comes `finally` so many after.
fn expected(usually: f64, finally: f64, listening: bool) -> f64 {
    let mut random = fastrand::Rng::with_seed(1);
    let mut loosely = |seconds: f64| seconds + 0.024 * (random.f64() - 0.5);
    let mut beats: Vec<_> = (1..31).map(|beat| loosely(0.5 * f64::from(beat))).collect();
    let mut notes: Vec<_> = beats.iter().map(|beat| loosely(beat + usually)).collect();
    beats.push(LAST - 0.5);
    notes.push(LAST - 0.5 + finally);

    let attack = |among: &[f64], frame: usize| {
        let mut offsets = among.iter().map(|at| at - frame as f64 * FRAME);
        offsets.find(|offset| (-FRAME / 2.0..FRAME / 2.0).contains(offset))
    };
    let odds = |frame: usize| attack(&beats, frame).map_or([1.0, 0.0, 0.0], |_| [0.0, 1.0, 0.0]);
    let pulse = Pulse {
        period: 0.5,
        next: 0.5,
    };
    let (mut steps, mut recent) = (Steps::new(pulse, FILTER_DOUBT), Recent::new());
    for frame in 0..(LAST / FRAME) as usize {
        let offset = attack(&beats, frame).or(attack(&notes, frame));
        recent.push(&Hearing {
            now: odds(frame),
            past: odds(frame.saturating_sub(HINDSIGHT)),
            onset: offset.map_or(Onset::default(), |offset| Onset {
                strength: 1.0,
                offset: Seconds(offset),
            }),
            peak: 1.0,
            ..Hearing::default()
        });
        let heard = listening || recent.now() < LAST - 0.35;
        steps.follow(&recent, if heard { Lead::Music } else { Lead::Stride });
    }
    1000.0 * (steps.pulse().next - LAST)
}

/// Milliseconds by which the last beat is moved when the note before it is `late` seconds off its usual place.
fn moved(usually: f64, late: f64) -> f64 {
    expected(usually, usually + late, true) - expected(usually, usually, true)
}

#[test]
fn a_hurried_or_dragged_note_moves_the_beat_before_it_sounds() {
    for usually in [0.125, 0.25, 1.0 / 3.0, 0.375] {
        let (hurried, dragged) = (moved(usually, -0.01), moved(usually, 0.01));
        assert!(
            (-10.0..-2.0).contains(&hurried) && (2.0..10.0).contains(&dragged),
            "{hurried} and {dragged} ms for a note at {usually} s"
        );
    }
}

#[test]
fn a_note_that_is_always_swung_is_no_news() {
    for swung in [0.14, 0.27, 0.29, 1.0 / 3.0] {
        let late = expected(swung, swung, true) - expected(0.25, 0.25, true);
        assert!(late.abs() < 2.0, "{late} ms for a note at {swung} s");
    }
}

#[test]
fn a_note_far_from_its_place_is_some_other_note() {
    for stray in [0.2, 0.3] {
        let late = expected(0.25, stray, true) - expected(0.25, stray, false);
        assert!(late.abs() < 1.0, "{late} ms for a note at {stray} s");
    }
}

#[test]
fn a_coasting_grid_hears_no_notes() {
    assert_eq!(expected(0.25, 0.23, false), expected(0.25, 0.27, false));
}
