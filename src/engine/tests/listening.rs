//! Following a band while it stops, or the player changes its settings.

use rig::band::Band;

use super::*;

#[test]
fn a_running_clock_takes_each_signature_and_a_tap_without_allocating() {
    let band = Band::steady(126.0, 140).playing("K..S..K..S.");
    let (take, mut stage) = (band.render(RATE.get()), Stage::new(Source::Listen));
    let signatures = ["11/8", "9/8", "6/8", "2/2", "13/8", "7/16", "12/8", "4/4"];
    for (signature, part) in signatures.iter().zip(take.samples.chunks(8 * SECOND)) {
        stage.controls.follow.signature = signature.parse().ok();
        let last = *stage.play(part).beats.last().unwrap();
        assert!(
            last.running && last.signature.to_string() == *signature,
            "{last:?}"
        );
        stage.engine.gesture(Gesture::Tap);
    }
}

#[test]
fn a_running_clock_coasts_through_a_break_without_allocating() {
    let mut stage = Stage::new(Source::Listen);
    stage.play(&Band::steady(126.0, 32).render(RATE.get()).samples);
    stage.rest(4 * SECOND);
    assert_eq!(stage.engine.lock(), Lock::Coasting);
}
