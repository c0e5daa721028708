//! Leading an Ableton Link session.

use crate::sync::{Grid, Pulse, Span};

/// Tells the courier where the clock is, on every beat and whenever the tempo or the position
/// changes. No pulse means stop.
#[derive(Debug, Default)]
pub(super) struct Conductor {
    beats: Grid,
    running: bool,
}

impl Conductor {
    pub fn play(&mut self, span: &Span, mut send: impl FnMut(i64, Option<Pulse>)) {
        let span = span.running();
        let running = span.line.is_some();
        if std::mem::replace(&mut self.running, running) != running
            || running && (span.jumped || span.tempo_changed)
        {
            send(span.start, span.pulse());
        }
        for beat in self.beats.beats(&span) {
            send(
                beat.sample,
                span.line.map(|line| Pulse::on(&line, beat.sample as f64)),
            );
        }
    }
}

#[cfg(feature = "link")]
pub(super) use session::Session;

#[cfg(feature = "link")]
mod session {
    use std::time::Duration;

    use rusty_link::{AblLink, SessionState};

    use crate::sync::Pulse;
    use crate::sync::ports::courier::Outlet;
    use crate::time::{Quarters, Seconds};

    /// How far the session's bar may be from Barline's before it is moved. Less keeps peers closer
    /// and makes them re-align more often.
    const TOLERANCE: Seconds = Seconds(0.000_25);
    /// Link must be made with a tempo. Peers that are already there keep theirs until Barline runs.
    const UNLED_BPM: f64 = 120.0;

    pub(in crate::sync::ports) struct Session {
        link: AblLink,
        state: SessionState,
        playing: bool,
    }

    impl Session {
        pub fn join() -> Self {
            let link = AblLink::new(UNLED_BPM);
            link.enable_start_stop_sync(true);
            link.enable(true);
            Self {
                link,
                state: SessionState::new(),
                playing: false,
            }
        }

        fn lead(&mut self, pulse: Option<Pulse>, late: Duration) {
            let time = self.link.clock_micros() - late.as_micros() as i64;
            self.link.capture_app_session_state(&mut self.state);
            if let Some(pulse) = pulse {
                if (self.state.tempo() - pulse.bpm.get()).abs() > 1e-3 {
                    self.state.set_tempo(pulse.bpm.get(), time);
                }
                let bar = pulse.signature.bar().0;
                let apart = pulse.in_bar.0 - self.state.phase_at_time(time, bar);
                let apart = apart - bar * (apart / bar).round();
                if pulse.bpm.seconds(Quarters(apart.abs())) > TOLERANCE {
                    let beat = self.state.beat_at_time(time, bar) + apart;
                    self.state.force_beat_at_time(beat, time, bar);
                }
            }
            if std::mem::replace(&mut self.playing, pulse.is_some()) != pulse.is_some() {
                self.state.set_is_playing(self.playing, time);
            }
            self.link.commit_app_session_state(&self.state);
        }
    }

    impl Outlet for Session {
        type Message = Option<Pulse>;

        fn send(&mut self, pulse: Option<Pulse>, late: Duration) -> Result<(), String> {
            self.lead(pulse, late);
            Ok(())
        }

        fn silence(&mut self) {
            if self.playing {
                self.lead(None, Duration::ZERO);
            }
        }

        fn check(&mut self) -> Result<String, String> {
            Ok(match self.link.num_peers() {
                0 => "no peers yet".into(),
                1 => "1 peer".into(),
                peers => format!("{peers} peers"),
            })
        }
    }

    impl Drop for Session {
        fn drop(&mut self) {
            // Link broadcasts at most every 50 ms, and the peers must have the stop before it goes.
            std::thread::sleep(Duration::from_millis(120));
        }
    }
}
