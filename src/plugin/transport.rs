//! The host's transport in the engine's terms. Whatever makes no sense is left out.

use nice_plug::prelude::Transport as HostTransport;

use crate::engine::{HostTempo, Transport};
use crate::time::{Bpm, Quarters, Seconds, Signature};

pub(super) fn read(host: &HostTransport, offline: bool) -> Transport {
    let position = host.pos_seconds().map(Seconds);
    let tempo = tempo(host);
    let cycle =
        match host.loop_range_seconds {
            Some((start, end)) => Some((Seconds(start), Seconds(end))),
            // Measured from the playhead, the loop's end is right as it nears, whatever came before.
            None => host.loop_range_beats.zip(position.zip(tempo)).map(
                |((start, end), (now, tempo))| {
                    let time =
                        |quarters| now + tempo.bpm.seconds(Quarters(quarters) - tempo.position);
                    (time(start), time(end))
                },
            ),
        };
    Transport {
        playing: host.playing,
        position,
        cycle,
        tempo,
        offline,
    }
}

fn tempo(host: &HostTransport) -> Option<HostTempo> {
    let bpm = Bpm::new(host.tempo?).ok()?;
    let signature = (host.time_sig_numerator.zip(host.time_sig_denominator))
        .and_then(|(numerator, denominator)| {
            Signature::new(numerator as u32, denominator as u32).ok()
        })
        .unwrap_or(Signature::FOUR_FOUR);
    let mut tempo = HostTempo::new(bpm, signature, Quarters(host.pos_beats()?));
    if let Some(bar_start) = host.bar_start_pos_beats {
        tempo.bar_start = Quarters(bar_start);
    }
    Some(tempo)
}
