//! The routes, and what each is doing in plain words.

use egui::Color32;

use crate::editor::Wrapper;
use crate::editor::look::palette::{AMBER, CORAL, MINT, MUTED, TEXT};
use crate::editor::moment::Moment;
use crate::editor::status::sentence;
use crate::sync::{AudioOut, Osc, RouteReport, RouteState, Routes};
use crate::time::Seconds;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Clock,
    Port,
    Link,
    Audio,
    Notes,
    Osc,
    Controllers,
}

impl Route {
    const ALL: &[Self] = &[
        Self::Clock,
        Self::Port,
        Self::Link,
        Self::Audio,
        Self::Notes,
        Self::Osc,
        Self::Controllers,
    ];

    /// Those that go to a host are left out where there is none.
    pub fn offered(wrapper: Wrapper) -> &'static [Self] {
        match wrapper {
            Wrapper::Clap | Wrapper::Vst3 => Self::ALL,
            Wrapper::Standalone => &Self::ALL[1..Self::ALL.len() - 1],
        }
    }

    pub fn is_possible(self, wrapper: Wrapper) -> bool {
        (self, wrapper) != (Self::Clock, Wrapper::Vst3)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Clock => "MIDI clock",
            Self::Port => "MIDI port",
            Self::Link => "Ableton Link",
            Self::Audio => "Audio out",
            Self::Notes => "Beat notes",
            Self::Osc => "OSC",
            Self::Controllers => "MIDI CC",
        }
    }

    pub fn is_on(self, routes: &Routes) -> bool {
        match self {
            Self::Clock => routes.clock,
            Self::Port => routes.port,
            Self::Link => routes.link,
            Self::Audio => routes.audio != AudioOut::Through,
            Self::Notes => routes.beat_notes,
            Self::Osc => routes.osc != Osc::Off,
            Self::Controllers => routes.controllers,
        }
    }

    pub fn set(self, routes: &mut Routes, on: bool) {
        match self {
            Self::Clock => routes.clock = on,
            Self::Port => routes.port = on,
            Self::Link => routes.link = on,
            Self::Audio => {
                routes.audio = if on {
                    AudioOut::Click
                } else {
                    AudioOut::Through
                }
            }
            Self::Notes => routes.beat_notes = on,
            Self::Osc => routes.osc = if on { Osc::Barline } else { Osc::Off },
            Self::Controllers => routes.controllers = on,
        }
    }

    pub fn offset(self, routes: &mut Routes) -> &mut Seconds {
        let offsets = &mut routes.offsets;
        match self {
            Self::Clock | Self::Notes => &mut offsets.events,
            Self::Port => &mut offsets.port,
            Self::Link => &mut offsets.link,
            Self::Audio => &mut offsets.audio,
            Self::Osc => &mut offsets.osc,
            Self::Controllers => &mut offsets.controllers,
        }
    }

    /// What the route is for, or what it is doing if it is on.
    pub fn status(self, moment: &Moment, report: &RouteReport) -> (String, Color32) {
        let routes = &moment.controls.routes;
        if !self.is_possible(moment.desk.wrapper()) {
            let advice = "VST3 cannot carry a clock. Use the MIDI port, Link or audio pulses below, or load the CLAP.";
            return (advice.into(), AMBER);
        }
        let purpose = self.purpose(routes);
        let state = match self {
            _ if !self.is_on(routes) => return (purpose.into(), MUTED),
            Self::Port => Some(&report.port),
            Self::Link => Some(&report.link),
            Self::Osc => Some(&report.osc),
            Self::Clock | Self::Audio | Self::Notes | Self::Controllers => None,
        };
        let what = match state {
            Some(RouteState::Failed(why)) => return (sentence(why), CORAL),
            Some(RouteState::Off) => {
                return (
                    "Not open yet. It opens while audio is running.".into(),
                    AMBER,
                );
            }
            Some(RouteState::Sending(to)) => sentence(to),
            None => purpose.into(),
        };
        match moment.live.pulse {
            _ if moment.controls.bypass => (format!("Bypassed. {what}"), MUTED),
            Some(_) => (format!("Sending. {what}"), MINT),
            None => (format!("Waiting for a tempo. {what}"), TEXT),
        }
    }

    fn purpose(self, routes: &Routes) -> &'static str {
        match (self, routes.audio) {
            (Self::Clock, _) => "Clock, Start and Stop on the plugin's MIDI output.",
            (Self::Port, _) => "Clock to hardware, or to a DAW's sync input.",
            (Self::Link, _) => "Leads Live, Bitwig and other Link apps on the network.",
            (Self::Audio, AudioOut::Through) => {
                "A click, pulses or ramps. While off, audio passes untouched."
            }
            (Self::Audio, AudioOut::Click) => "A click on every beat, higher on the one.",
            (Self::Audio, AudioOut::Pulses) => {
                "Pulses left, run gate right. Keep them off the speakers."
            }
            (Self::Audio, AudioOut::Phase) => {
                "Beat ramp left, bar ramp right. Keep them off the speakers."
            }
            (Self::Notes, _) => "Channel 10: note 76 on the one, 77 on other beats.",
            (Self::Osc, _) => "Tempo, beat, bar and state, or REAPER's tempo.",
            (Self::Controllers, _) => "Beat phase on CC 16, bar phase on 17, tempo on 18.",
        }
    }
}
