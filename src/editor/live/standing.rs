//! The follower's state in words and colour, and what the player can do about it.

use egui::Color32;

use crate::editor::look::palette::{AMBER, MINT, MUTED, SKY};
use crate::engine::{Controls, Lock, Snapshot, Source};

pub struct Standing {
    pub words: &'static str,
    pub colour: Color32,
    pub advice: &'static str,
}

impl Standing {
    pub fn of(live: &Snapshot, controls: &Controls) -> Self {
        let running = live.pulse.is_some_and(|pulse| pulse.running);
        let (words, colour, advice) = match controls.source {
            _ if controls.bypass => (
                "Bypassed",
                MUTED,
                "Nothing is sent. Switch Barline back on in the host.",
            ),
            Source::Listen => listening(live, controls),
            Source::Map if running => ("Playing the map", MINT, ""),
            Source::Map if live.host_playing => (
                "No map here",
                AMBER,
                "Record or import a map, or move the playhead into it.",
            ),
            Source::Map => ("Stopped", MUTED, "Start playback to send the map's clock."),
            Source::Manual if live.pulse.is_some() => ("Manual", MINT, ""),
            Source::Manual => ("No tempo", MUTED, "Type a tempo below, or tap four beats."),
            Source::Host if running => ("With the host", MINT, ""),
            Source::Host => (
                "Stopped",
                MUTED,
                "Start the host's transport to send its clock.",
            ),
        };
        Self {
            words,
            colour,
            advice,
        }
    }
}

fn listening(live: &Snapshot, controls: &Controls) -> (&'static str, Color32, &'static str) {
    match live.lock {
        Lock::Locked => ("Locked", MINT, ""),
        Lock::Coasting if controls.follow.hold || live.held => {
            ("Holding", SKY, "Let go of Hold to follow the band again.")
        }
        Lock::Coasting => (
            "Coasting",
            SKY,
            "The clock runs on until the band comes back. Restart stops it.",
        ),
        Lock::Finding if live.pulse.is_some() => (
            "Finding",
            AMBER,
            "Keep playing. The clock starts on a downbeat.",
        ),
        Lock::Finding => (
            "No pulse",
            AMBER,
            "Play something with a steady beat, or tap four beats to count in.",
        ),
        Lock::Idle if controls.sidechain => (
            "No signal",
            MUTED,
            "Send the band to the sidechain, or set Input to Main.",
        ),
        Lock::Idle => (
            "No signal",
            MUTED,
            "Send drums or the whole band to this input, or tap four beats.",
        ),
    }
}
