use super::*;

/// Eighths of twelve frames, as they stray by so many sixteenths and have accents of this size.
#[derive(Clone, Copy)]
struct Passage {
    confidence: f32,
    same_tempo: bool,
    stray: f64,
    accent: f32,
}

const CROSSED: Passage = Passage {
    confidence: 0.3,
    same_tempo: false,
    stray: 0.05,
    accent: 1.0,
};
const TURNED: Passage = Passage {
    same_tempo: true,
    ..CROSSED
};

/// The seconds of it for which the beat is kept.
fn play(tenure: &mut Tenure, seconds: f64, passage: Passage) -> f64 {
    let Passage {
        confidence,
        same_tempo,
        stray,
        accent,
    } = passage;
    let held = (0..(seconds / FRAME) as usize).filter(|frame| {
        tenure.hear(&[accent; _], (frame % 12 == 0).then_some((stray, 1.0)));
        tenure.weigh(
            confidence,
            Rival {
                agreement: 1.0,
                same_tempo,
            },
        );
        tenure.holds()
    });
    (held.count() as f64 * FRAME).floor()
}

fn after_plain(seconds: f64) -> Tenure {
    let mut tenure = Tenure::NEW;
    assert_eq!(
        play(
            &mut tenure,
            seconds,
            Passage {
                confidence: 0.9,
                ..TURNED
            }
        ),
        0.0
    );
    tenure
}

#[test]
fn a_beat_is_kept_for_as_long_as_it_has_earned_or_for_good_after_a_count_in() {
    let mut counted = Tenure::NEW;
    counted.grant();
    let tenures = [3.0, 14.5, 30.5].map(after_plain).into_iter();
    let held = (tenures.chain([counted])).map(|mut tenure| play(&mut tenure, 60.0, CROSSED));
    assert_eq!(held.collect::<Vec<_>>(), [0.0, 10.0, 26.0, 60.0]);
    assert!(play(&mut after_plain(100.0), 60.0, CROSSED) <= LONGEST);
}

#[test]
fn it_is_not_kept_again_once_the_hits_have_left_it() {
    let mut tenure = after_plain(20.0);
    assert_eq!(
        play(
            &mut tenure,
            2.0,
            Passage {
                stray: 0.4,
                ..CROSSED
            }
        ),
        0.0
    );
    assert_eq!(play(&mut tenure, 10.0, CROSSED), 0.0);
}

#[test]
fn it_gives_way_to_its_own_groove_turned_round_but_for_a_while_not_to_another() {
    assert_eq!(play(&mut after_plain(25.0), 60.0, TURNED), 0.0);
    assert_eq!(
        play(
            &mut after_plain(25.0),
            60.0,
            Passage {
                accent: 0.1,
                ..TURNED
            }
        ),
        10.0
    );
}
