//! Spans, and what does not depend on the size of blocks.

use super::*;
use crate::time::{Quarters, Signature};

/// A stage with every route of the block on, at offsets and settings drawn from `seed`.
fn everything_on(source: Source, seed: u64) -> Stage {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut stage = Stage::map(map_of(
        random.f64(),
        (0..40).map(|_| 0.3 + 0.3 * random.f64()),
    ));
    let bpm = Bpm::clamped(60.0 + 150.0 * random.f64());
    stage.transport.tempo = Some(HostTempo::new(bpm, Signature::THREE_FOUR, Quarters::ZERO));
    let controls = &mut stage.controls;
    (controls.source, controls.tempo) = (source, Some(bpm));
    (controls.routes.beat_notes, controls.routes.controllers) = (true, true);
    controls.routes.audio = [AudioOut::Click, AudioOut::Pulses][seed as usize % 2];
    let offsets = &mut controls.routes.offsets;
    for offset in [
        &mut offsets.events,
        &mut offsets.controllers,
        &mut offsets.audio,
    ] {
        *offset = Seconds(random.f64() * 0.5 - 0.25);
    }
    stage
}

const SOURCES: [Source; 4] = [Source::Listen, Source::Map, Source::Manual, Source::Host];

#[test]
fn spans_tile_each_block_and_stay_inside_one_bar() {
    let band = rig::band::Band::ramp(110.0, 130.0, 20)
        .render(RATE.get())
        .samples;
    for seed in 0..16 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut stage = everything_on(SOURCES[seed as usize % 4], seed);
        stage.block = usize::MAX;
        let mut pulses = 0;
        let mut before: Option<Span> = None;
        while let Some(block) = band.get(stage.out.now..stage.out.now + random.usize(1..8192)) {
            let time = Seconds(random.f64() * 10.0 - 1.0);
            match random.u32(0..40) {
                0 => stage.transport.position = Some(time),
                1 => {
                    stage.transport.cycle = stage
                        .transport
                        .position
                        .map(|now| (now, now + Seconds(random.f64().powi(4))))
                }
                2 => stage.controls.tempo = Some(Bpm::clamped(30.0 + 300.0 * random.f64())),
                _ => {}
            }
            stage.out.spans.clear();
            let mut covered = 0;
            for span in &stage.play(block).spans {
                assert!(
                    span.samples().start == covered && !span.samples().is_empty(),
                    "seed {seed}"
                );
                covered = span.samples().end;
                if let (Some(pulse), Some(music)) = (span.pulse(), span.quarters()) {
                    pulses += 1;
                    let sample = pulse.bpm.quarters(Seconds(1.01 / RATE.get()));
                    assert!(
                        pulse.in_bar + (music.end - music.start) <= pulse.signature.bar() + sample,
                        "seed {seed}"
                    );
                    if let Some(earlier) = before
                        .and_then(|before| before.quarters())
                        .filter(|_| !span.jumped())
                    {
                        assert!(
                            (music.start - earlier.end).abs() < Quarters(1e-3),
                            "seed {seed}"
                        );
                        assert_eq!(
                            span.tempo_changed(),
                            before.unwrap().pulse().unwrap().bpm != pulse.bpm
                        );
                    }
                }
                before = Some(*span);
            }
            assert_eq!(covered, block.len(), "seed {seed}");
        }
        assert!(pulses > 100, "seed {seed}");
    }
}

#[test]
fn the_size_of_blocks_changes_nothing_even_while_offsets_glide() {
    let band = rig::band::Band::steady(126.0, 20)
        .render(RATE.get())
        .samples;
    let (early, late) = band.split_at(6 * SECOND);
    for (seed, source) in (0..).zip(SOURCES) {
        let [first, others @ ..] = [4096, 37, 511].map(|block| {
            let mut stage = everything_on(source, seed);
            stage.block = block;
            stage.play(early);
            stage.controls.routes.offsets =
                everything_on(source, seed + 100).controls.routes.offsets;
            stage.play(late);
            stage.out
        });
        assert!(first.ticks().len() > 100);
        for other in others {
            assert!(
                first.midi == other.midi && first.left == other.left && first.right == other.right,
                "{source:?}"
            );
        }
    }
}
