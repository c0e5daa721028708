//! What goes to the take and to the editor.

use super::*;

fn frames(stage: &mut Stage) -> Vec<Stamp> {
    let frame = |heard| match heard {
        Heard::Frame { at, .. } => Some(at),
        _ => None,
    };
    std::iter::from_fn(|| stage.feed.pop())
        .filter_map(frame)
        .collect()
}

#[test]
fn frames_are_stamped_with_the_hosts_time_or_else_the_engines_own() {
    let mut stage = Stage::new(Source::Listen);
    // A frame's evidence is ready 1.5 ms after its end.
    stage.rest(SECOND + 72);
    let own = frames(&mut stage);
    stage.transport = Transport::playing(Seconds(60.0015));
    stage.rest(SECOND);
    let placed = frames(&mut stage);
    for (stamps, start, on_timeline) in [(&own, 0.0, false), (&placed, 60.0, true)] {
        assert_eq!(stamps.len(), 50);
        for (index, at) in stamps.iter().enumerate() {
            assert!((at.time.0 - start - index as f64 / 50.0).abs() < 1e-4);
            assert_eq!((at.placed, at.run), (on_timeline, stamps[0].run));
        }
    }
    assert_ne!(own[0].run, placed[0].run);
}

#[test]
fn a_stalled_worker_and_a_stalled_editor_change_nothing_and_the_loss_is_counted() {
    let band = rig::band::Band::steady(120.0, 24)
        .render(RATE.get())
        .samples;
    let [mut served, mut stalled] = [(); 2].map(|()| Stage::new(Source::Listen));
    // Each change of settings takes a place in the queue, which fills it in little audio.
    for _ in 0..17_000 {
        for stage in [&mut served, &mut stalled] {
            stage.controls.follow.hold ^= true;
            stage.rest(1);
        }
        served.feed.pop();
    }
    let remote = stalled.engine.remote();
    let editor = remote.stall();
    served.play(&band);
    stalled.play(&band);
    drop(editor);
    assert!(served.out.transport().len() == 1 && served.out == stalled.out);
    assert_eq!(served.feed.lost(), 0);
    assert!(stalled.feed.lost() as usize >= frames(&mut served).len());
}

#[test]
fn the_editor_sees_the_pulse_and_a_level_that_falls_to_nothing() {
    let mut stage = Stage::manual(120.0);
    let remote = stage.engine.remote();
    stage.play(&vec![-0.5; 120_001]);
    let snapshot = remote.snapshot();
    let pulse = snapshot.pulse.unwrap();
    assert_eq!(
        (pulse.bar, pulse.in_bar.0, snapshot.lock, snapshot.level),
        (2, 1.0, Lock::Locked, 0.5)
    );

    remote.gesture(Gesture::Double);
    stage.rest(4 * SECOND);
    assert_eq!(
        (
            remote.snapshot().pulse.unwrap().bpm.get(),
            remote.snapshot().level
        ),
        (240.0, 0.0)
    );
}
