//! Uneven signatures, once they are set.

use barline::time::Signature;
use rig::band::{Band, Groove, Recording};

use crate::stage::{Log, RATE, Stage, delayed};

const METERS: [(u32, u32); 6] = [(5, 4), (6, 4), (7, 4), (5, 8), (7, 8), (11, 8)];

fn in_meter(band: Band, (numerator, denominator): (u32, u32)) -> (Signature, Recording) {
    let signature = Signature::new(numerator, denominator).unwrap();
    (signature, band.bars(&[signature.bar().0]).render(RATE))
}

fn follow(signature: Signature, take: &Recording) -> Log {
    Stage::with(|settings| settings.signature = Some(signature)).finish(take)
}

#[test]
fn a_band_that_is_first_heard_in_mid_bar_is_on_the_bar_from_the_sixth() {
    for meter in METERS {
        let (signature, whole) = in_meter(Band::steady(112.0, 84).with_players(), meter);
        let cut = whole.beats[2].seconds + 0.01;
        let take = Recording {
            samples: whole.samples[(cut * RATE) as usize..].to_vec(),
            beats: delayed(&whole.beats, -cut),
        };
        let log = follow(signature, &take);
        log.assert_on_the_bar(&take.beats[5 * meter.0 as usize..]);
        let last = log.beats.last().unwrap();
        assert!(
            last.signature == signature && (last.bpm - 112.0).abs() < 0.5,
            "{last:?}"
        );
    }
}

#[test]
fn a_bare_groove_keeps_the_bar_line_of_its_first_hit() {
    for meter in [(7, 4), (7, 8), (9, 4), (13, 8)] {
        let (signature, take) = in_meter(Band::steady(120.0, 126).groove(Groove::Plain), meter);
        follow(signature, &take).assert_on_the_bar(&take.beats[2 * meter.0 as usize..]);
    }
}

#[test]
fn a_pickup_gives_way_to_the_bands_bar_line() {
    let (signature, mut take) = in_meter(Band::steady(112.0, 140).with_players(), (7, 4));
    let pickup = take.beats[6].seconds;
    take.samples[..(pickup * RATE) as usize].fill(0.0);
    follow(signature, &take).assert_on_the_bar(&take.beats[10 * 7..]);
}
