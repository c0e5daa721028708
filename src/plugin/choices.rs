//! The engine's choices as a host lists them. Ids are saved in projects and must never change.

use nice_plug::prelude::Enum;

use crate::engine::{AudioOut, Osc, Pedal, PulseRate, Response, Source};

macro_rules! choices {
    ($type:ident: $($variant:ident $id:literal $name:literal),+) => {
        impl Enum for $type {
            fn variants() -> &'static [&'static str] {
                &[$($name),+]
            }

            fn ids() -> Option<&'static [&'static str]> {
                Some(&[$($id),+])
            }

            fn to_index(self) -> usize {
                // Fails to compile when a variant is missing from the list.
                let ($(Self::$variant)|+) = self;
                [$(Self::$variant),+].iter().position(|choice| *choice == self).unwrap_or(0)
            }

            fn from_index(index: usize) -> Self {
                [$(Self::$variant),+].get(index).copied().unwrap_or_default()
            }
        }
    };
}

choices!(Source: Listen "listen" "Listen", Map "map" "Map", Manual "manual" "Manual", Host "host" "Host");
choices!(Response: Bar "bar" "Bar", Adaptive "adaptive" "Adaptive", Beat "beat" "Beat");
choices!(Pedal: Off "off" "Off", Tap "tap" "Tap", One "one" "One", Hold "hold" "Hold", Restart "restart" "Restart");
choices!(AudioOut: Through "through" "Through", Click "click" "Click", Pulses "pulses" "Pulses", Phase "phase" "Phase");
choices!(PulseRate: One "1" "1", Two "2" "2", Four "4" "4", TwentyFour "24" "24", FortyEight "48" "48");
choices!(Osc: Off "off" "Off", Barline "barline" "Barline", Reaper "reaper" "REAPER");
