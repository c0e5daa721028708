//! The parameters. Ids, ranges and orders of choices are in people's projects and never change.

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::engine::{
    AudioOut, Controls, Gesture, Offsets, Osc, Pedal, PulseRate, Response, Routes, Settings, Source,
};
use crate::time::{Bpm, Seconds, Signature};

/// A typed tempo below this is none.
const SLOWEST_TYPED: f32 = 20.0;
const FASTEST: f32 = 400.0;
/// The top of `Coast`, in seconds, which means for ever.
const FOR_EVER: i32 = 301;

#[derive(Params)]
pub(super) struct Parameters {
    #[id = "source"]
    source: EnumParam<Source>,
    #[id = "response"]
    response: EnumParam<Response>,
    #[id = "slowest"]
    slowest: FloatParam,
    #[id = "fastest"]
    fastest: FloatParam,
    #[id = "beats"]
    beats: IntParam,
    /// The power of two.
    #[id = "beat_note"]
    beat_note: IntParam,
    #[id = "coast"]
    coast: IntParam,
    #[id = "tempo"]
    tempo: FloatParam,
    #[id = "sidechain"]
    sidechain: BoolParam,
    #[id = "pedal"]
    pedal: EnumParam<Pedal>,

    #[id = "hold"]
    hold: BoolParam,
    #[id = "tap"]
    tap: BoolParam,
    #[id = "one"]
    one: BoolParam,
    #[id = "double"]
    double: BoolParam,
    #[id = "halve"]
    halve: BoolParam,
    #[id = "half_beat"]
    half_beat: BoolParam,
    #[id = "earlier"]
    earlier: BoolParam,
    #[id = "later"]
    later: BoolParam,
    #[id = "restart"]
    restart: BoolParam,

    #[id = "clock"]
    clock: BoolParam,
    #[id = "relocate"]
    relocate: BoolParam,
    #[id = "beat_notes"]
    beat_notes: BoolParam,
    #[id = "cc"]
    controllers: BoolParam,
    #[id = "audio_out"]
    audio: EnumParam<AudioOut>,
    #[id = "click_level"]
    click_level: FloatParam,
    #[id = "click_mixed"]
    click_mixed: BoolParam,
    #[id = "pulse_rate"]
    pulse_rate: EnumParam<PulseRate>,
    #[id = "port"]
    port: BoolParam,
    #[id = "link"]
    link: BoolParam,
    #[id = "osc"]
    osc: EnumParam<Osc>,

    #[id = "clock_offset"]
    events_offset: FloatParam,
    #[id = "cc_offset"]
    controllers_offset: FloatParam,
    #[id = "audio_offset"]
    audio_offset: FloatParam,
    #[id = "port_offset"]
    port_offset: FloatParam,
    #[id = "link_offset"]
    link_offset: FloatParam,
    #[id = "osc_offset"]
    osc_offset: FloatParam,

    #[id = "bypass"]
    bypass: BoolParam,
}

impl Default for Parameters {
    fn default() -> Self {
        let Controls {
            source,
            follow,
            sidechain,
            pedal,
            routes,
            ..
        } = Controls::default();
        let bpm = |name, bpm: Bpm| {
            number(name, bpm.get() as f32, SLOWEST_TYPED, FASTEST, 0).with_unit(" BPM")
        };
        let most = Offsets::MOST.0 as f32 * 1000.0;
        let offset = |name| number(name, 0.0, -most, most, 1).with_unit(" ms");
        let button = |name| BoolParam::new(name, false);
        Self {
            source: EnumParam::new("Source", source),
            response: EnumParam::new("Response", follow.response),
            slowest: bpm("Slowest", follow.slowest),
            fastest: bpm("Fastest", follow.fastest),
            beats: count("Beats per Bar", 0, 0, 32, (0, "Auto"), ""),
            beat_note: IntParam::new("Beat Note", 2, IntRange::Linear { min: 0, max: 6 })
                .with_value_to_string(Arc::new(|power| (1 << power).to_string()))
                .with_string_to_value(Arc::new(|text| {
                    Some(text.trim().parse::<i32>().ok()?.checked_ilog2()? as i32)
                })),
            coast: count(
                "Coast",
                coast_seconds(follow.coast),
                1,
                FOR_EVER,
                (FOR_EVER, "For ever"),
                " s",
            ),
            tempo: number("Tempo", 0.0, 0.0, FASTEST, 2)
                .with_value_to_string(Arc::new(|bpm| {
                    typed(bpm).map_or("None".into(), |bpm| format!("{:.2} BPM", bpm.get()))
                }))
                .with_string_to_value(Arc::new(|text| {
                    leading_number(text).or(text.trim().eq_ignore_ascii_case("None").then_some(0.0))
                })),
            sidechain: BoolParam::new("Sidechain", sidechain),
            pedal: EnumParam::new("Pedal", pedal),
            hold: BoolParam::new("Hold", follow.hold),
            tap: button("Tap"),
            one: button("One"),
            double: button("Double"),
            halve: button("Halve"),
            half_beat: button("Half Beat"),
            earlier: button("Nudge Earlier"),
            later: button("Nudge Later"),
            restart: button("Restart"),
            clock: BoolParam::new("Clock", routes.clock),
            relocate: BoolParam::new("Relocate", routes.relocate),
            beat_notes: BoolParam::new("Beat Notes", routes.beat_notes),
            controllers: BoolParam::new("MIDI CC", routes.controllers),
            audio: EnumParam::new("Audio Out", routes.audio),
            click_level: number("Click Level", routes.click_level_db, -60.0, 0.0, 1)
                .with_unit(" dB"),
            click_mixed: BoolParam::new("Click Mixed", routes.click_mixed),
            pulse_rate: EnumParam::new("Pulses per Quarter", routes.pulse_rate),
            port: BoolParam::new("MIDI Port", routes.port),
            link: BoolParam::new("Link", routes.link),
            osc: EnumParam::new("OSC", routes.osc),
            events_offset: offset("Clock Offset"),
            controllers_offset: offset("CC Offset"),
            audio_offset: offset("Audio Offset"),
            port_offset: offset("Port Offset"),
            link_offset: offset("Link Offset"),
            osc_offset: offset("OSC Offset"),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
        }
    }
}

impl Parameters {
    /// Real-time safe.
    pub fn controls(&self) -> Controls {
        let offset = |param: &FloatParam| Seconds(decimal(param.value()) / 1000.0);
        let range = [&self.slowest, &self.fastest].map(|param| decimal(param.value()));
        Controls {
            source: self.source.value(),
            follow: Settings {
                response: self.response.value(),
                slowest: Bpm::clamped(range[0].min(range[1])),
                fastest: Bpm::clamped(range[0].max(range[1])),
                signature: Signature::new(
                    self.beats.value() as u32,
                    1 << self.beat_note.value().clamp(0, 6),
                )
                .ok(),
                hold: self.hold.value(),
                coast: Some(self.coast.value())
                    .filter(|coast| *coast < FOR_EVER)
                    .map(|coast| Seconds(coast.into())),
                ..Settings::default()
            },
            tempo: typed(self.tempo.value()),
            sidechain: self.sidechain.value(),
            pedal: self.pedal.value(),
            bypass: self.bypass.value(),
            routes: Routes {
                clock: self.clock.value(),
                relocate: self.relocate.value(),
                beat_notes: self.beat_notes.value(),
                controllers: self.controllers.value(),
                audio: self.audio.value(),
                click_level_db: self.click_level.value(),
                click_mixed: self.click_mixed.value(),
                pulse_rate: self.pulse_rate.value(),
                port: self.port.value(),
                link: self.link.value(),
                osc: self.osc.value(),
                offsets: Offsets {
                    events: offset(&self.events_offset),
                    controllers: offset(&self.controllers_offset),
                    audio: offset(&self.audio_offset),
                    port: offset(&self.port_offset),
                    link: offset(&self.link_offset),
                    osc: offset(&self.osc_offset),
                },
            },
        }
    }

    /// Each parameter that must change to give `controls`, with its new normalised value.
    pub fn changes(&self, controls: &Controls) -> Vec<(ParamPtr, f32)> {
        fn change<P: Param>(param: &P, value: P::Plain) -> Option<(ParamPtr, f32)> {
            let (old, new) = (
                param.preview_normalized(param.modulated_plain_value()),
                param.preview_normalized(value),
            );
            ((new - old).abs() > 1e-6).then(|| (param.as_ptr(), new))
        }
        let Controls { follow, routes, .. } = controls;
        let offset =
            |param, offset: Seconds| change::<FloatParam>(param, (offset.0 * 1000.0) as f32);
        [
            change(&self.source, controls.source),
            change(&self.response, follow.response),
            change(&self.slowest, follow.slowest.get() as f32),
            change(&self.fastest, follow.fastest.get() as f32),
            change(
                &self.beats,
                follow.signature.map_or(0, |set| set.numerator() as i32),
            ),
            follow
                .signature
                .and_then(|set| change(&self.beat_note, set.denominator().ilog2() as i32)),
            change(&self.coast, coast_seconds(follow.coast)),
            change(
                &self.tempo,
                controls.tempo.map_or(0.0, |bpm| bpm.get() as f32),
            ),
            change(&self.sidechain, controls.sidechain),
            change(&self.pedal, controls.pedal),
            change(&self.hold, follow.hold),
            change(&self.clock, routes.clock),
            change(&self.relocate, routes.relocate),
            change(&self.beat_notes, routes.beat_notes),
            change(&self.controllers, routes.controllers),
            change(&self.audio, routes.audio),
            change(&self.click_level, routes.click_level_db),
            change(&self.click_mixed, routes.click_mixed),
            change(&self.pulse_rate, routes.pulse_rate),
            change(&self.port, routes.port),
            change(&self.link, routes.link),
            change(&self.osc, routes.osc),
            offset(&self.events_offset, routes.offsets.events),
            offset(&self.controllers_offset, routes.offsets.controllers),
            offset(&self.audio_offset, routes.offsets.audio),
            offset(&self.port_offset, routes.offsets.port),
            offset(&self.link_offset, routes.offsets.link),
            offset(&self.osc_offset, routes.offsets.osc),
            change(&self.bypass, controls.bypass),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The parameters that make a gesture when they go from off to on, and whether each is on.
    pub fn buttons(&self) -> [(Gesture, bool); BUTTON_IDS.len()] {
        [
            (Gesture::Tap, &self.tap),
            (Gesture::One, &self.one),
            (Gesture::Double, &self.double),
            (Gesture::Halve, &self.halve),
            (Gesture::HalfBeat, &self.half_beat),
            (Gesture::Earlier, &self.earlier),
            (Gesture::Later, &self.later),
            (Gesture::Restart, &self.restart),
        ]
        .map(|(gesture, param)| (gesture, param.value()))
    }
}

pub(super) const BUTTON_IDS: [&str; 8] = [
    "tap",
    "one",
    "double",
    "halve",
    "half_beat",
    "earlier",
    "later",
    "restart",
];

fn number(name: &str, default: f32, min: f32, max: f32, decimals: usize) -> FloatParam {
    FloatParam::new(name, default, FloatRange::Linear { min, max })
        .with_step_size(0.1_f32.powi(decimals as i32))
        .with_value_to_string(formatters::v2s_f32_rounded(decimals))
        .with_string_to_value(Arc::new(leading_number))
}

/// A whole number, one of whose values has a word of its own.
fn count(
    name: &str,
    default: i32,
    min: i32,
    max: i32,
    (special, word): (i32, &'static str),
    unit: &'static str,
) -> IntParam {
    IntParam::new(name, default, IntRange::Linear { min, max })
        .with_value_to_string(Arc::new(move |value| {
            if value == special {
                word.into()
            } else {
                format!("{value}{unit}")
            }
        }))
        .with_string_to_value(Arc::new(move |text| {
            leading_number(text)
                .map(|value| value.round() as i32)
                .or(text.trim().eq_ignore_ascii_case(word).then_some(special))
        }))
}

/// The number before any unit, with a decimal point or comma.
fn leading_number(text: &str) -> Option<f32> {
    let number = text.trim().trim_end_matches(char::is_alphabetic).trim_end();
    number.replace(',', ".").parse().ok()
}

/// The value as it is shown, without the error of 32 bits: 120.01 must not drift from a 120.01
/// that another machine plays.
fn decimal(value: f32) -> f64 {
    (f64::from(value) * 100.0).round() / 100.0
}

fn typed(bpm: f32) -> Option<Bpm> {
    (decimal(bpm) >= SLOWEST_TYPED.into()).then(|| Bpm::clamped(decimal(bpm)))
}

fn coast_seconds(coast: Option<Seconds>) -> i32 {
    coast.map_or(FOR_EVER, |coast| (coast.0.round() as i32).min(FOR_EVER - 1))
}
