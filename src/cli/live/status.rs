//! The headless display: one line that is rewritten, with news of the routes above it.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{tell, warn};
use crate::editor::Desk;
use crate::engine::Snapshot;
use crate::sync::{RouteReport, RouteState};
use crate::take::Take;

const REFRESH: Duration = Duration::from_millis(50);
/// Back to the start of the line, and clear it.
const WIPE: &str = "\r\x1b[K";

/// Shows the state until `quit` is set. A log gets a line for each bar and each change of state.
pub(super) fn show(desk: &dyn Desk, take: &Take, quit: &AtomicBool) {
    let terminal = io::stderr().is_terminal();
    let rewrite = |line: &str| {
        if terminal {
            let _ = write!(io::stderr(), "{WIPE}{line}");
        }
    };
    let (mut routes, mut logged) = (RouteReport::default(), None);
    while !quit.load(Ordering::Relaxed) {
        let before = std::mem::replace(&mut routes, desk.routes());
        for (name, old, new) in [
            ("MIDI port", before.port, &routes.port),
            ("Link", before.link, &routes.link),
            ("OSC", before.osc, &routes.osc),
        ] {
            if let (RouteState::Sending(news) | RouteState::Failed(news), true) = (new, old != *new)
            {
                rewrite("");
                tell(format_args!("{name}: {news}"));
            }
        }
        if let Some(notice) = &take.snapshot().notice {
            rewrite("");
            warn(notice);
            take.dismiss();
        }
        let snapshot = desk.snapshot();
        rewrite(&line(&snapshot));
        let moment = Some((snapshot.lock, snapshot.pulse.map(|pulse| pulse.bar)));
        if !terminal && std::mem::replace(&mut logged, moment) != moment {
            tell(line(&snapshot));
        }
        std::thread::sleep(REFRESH);
    }
    rewrite("");
}

fn line(snapshot: &Snapshot) -> String {
    let pulse = snapshot.pulse.map_or_else(
        || "     - BPM".to_owned(),
        |pulse| {
            let beat = pulse.beat();
            format!(
                "{:6.1} BPM  {}  bar {}.{beat}",
                pulse.bpm.get(),
                pulse.signature,
                pulse.bar
            )
        },
    );
    let level = if snapshot.level > 0.0 {
        format!("{:.0} dB", 20.0 * snapshot.level.log10())
    } else {
        "no signal".into()
    };
    format!(
        "{pulse}  {}  {level}",
        crate::engine::lock_word(snapshot.lock)
    )
}
