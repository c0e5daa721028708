//! The settings under the pads: where the tempo comes from, and how it is followed.

use egui::{Popup, PopupCloseBehavior, Rect, Ui, vec2};

use crate::editor::look::button::Button;
use crate::editor::look::choice::{menu, option, segments};
use crate::editor::look::icon::Icon;
use crate::editor::look::layout::{CAPTIONED, captioned, from_left};
use crate::editor::look::style::scale;
use crate::editor::moment::Moment;
use crate::editor::{Wrapper, typed};
use crate::engine::{Pedal, Response, Settings, Source};
use crate::time::{Bpm, Seconds, Signature};

const SOURCES: [(Source, &str, &str); 4] = [
    (Source::Listen, "Listen", "Follow the band"),
    (Source::Map, "Map", "Play the stored map at the playhead"),
    (Source::Manual, "Manual", "Send a typed or tapped tempo"),
    (Source::Host, "Host", "Pass on the host's tempo"),
];
const RESPONSES: [(Response, &str, &str); 3] = [
    (
        Response::Bar,
        "Bar",
        "One tempo a bar, always: the steadiest clock",
    ),
    (
        Response::Adaptive,
        "Adaptive",
        "One tempo a bar, unless a beat would be audibly off",
    ),
    (
        Response::Beat,
        "Beat",
        "A new tempo on any beat, for rubato",
    ),
];
const PEDALS: [(Pedal, &str, &str); 5] = [
    (Pedal::Off, "Off", "A sustain pedal does nothing"),
    (Pedal::Tap, "Taps", "A sustain pedal taps the beat"),
    (
        Pedal::One,
        "Marks the one",
        "A sustain pedal marks the downbeat",
    ),
    (
        Pedal::Hold,
        "Holds",
        "A sustain pedal holds the tempo while it is down",
    ),
    (
        Pedal::Restart,
        "Restarts",
        "A sustain pedal stops the clock and listens afresh",
    ),
];
const INPUTS: [(bool, &str, &str); 2] = [
    (false, "Main", "Listen to the track itself"),
    (true, "Sidechain", "Listen to the sidechain"),
];
const COMMON_SIGNATURES: [&str; 8] = ["2/4", "3/4", "4/4", "5/4", "6/8", "7/8", "9/8", "12/8"];
/// What the plugin's parameters can hold.
const BPM: (f64, f64) = (20.0, 400.0);
const MOST_BEATS: u32 = 32;
const COAST_SECONDS: (f64, f64) = (1.0, 300.0);

pub(super) fn show(ui: &mut Ui, room: Rect, moment: &mut Moment) {
    let row = &mut from_left(ui, room);
    let hosted = moment.desk.wrapper() != Wrapper::Standalone;
    let sources = &SOURCES[..SOURCES.len() - usize::from(!hosted)];
    captioned(row, "Source", |ui| {
        segments(ui, &mut moment.controls.source, sources)
    });
    match moment.controls.source {
        Source::Listen => {
            captioned(row, "Response", |ui| {
                segments(ui, &mut moment.controls.follow.response, &RESPONSES)
            });
            captioned(row, "Range", |ui| range(ui, moment));
        }
        Source::Manual => captioned(row, "Tempo", |ui| {
            let shown = moment
                .controls
                .tempo
                .map(typed::bpm_text)
                .unwrap_or_default();
            let tempo = moment.ask(ui, ("Manual tempo", 76.0), &shown, |text| tempo(text, BPM));
            moment.controls.tempo = tempo.or(moment.controls.tempo);
        }),
        Source::Map | Source::Host => return,
    }
    captioned(row, "Signature", |ui| signature(ui, moment));
    captioned(row, "", |ui| {
        let more = Button::menu("More").show(ui);
        let popup = Popup::from_toggle_button_response(&more)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.gap(4.0).show(|ui| seldom_needed(ui, hosted, moment));
    });
}

fn tempo(text: &str, (least, most): (f64, f64)) -> Result<Bpm, String> {
    typed::between(text, least, most).map(Bpm::clamped)
}

fn range(ui: &mut Ui, moment: &mut Moment) {
    let mut follow = moment.controls.follow;
    let (least, most) = BPM;
    let slowest = |text: &str| tempo(text, (least, follow.fastest.get().round()));
    follow.slowest = moment
        .ask(
            ui,
            ("Slowest tempo", 52.0),
            &typed::bpm_text(follow.slowest),
            slowest,
        )
        .unwrap_or(follow.slowest);
    ui.weak("to");
    let fastest = |text: &str| tempo(text, (follow.slowest.get().round(), most));
    follow.fastest = moment
        .ask(
            ui,
            ("Fastest tempo", 52.0),
            &typed::bpm_text(follow.fastest),
            fastest,
        )
        .unwrap_or(follow.fastest);
    moment.controls.follow = follow;
}

fn signature(ui: &mut Ui, moment: &mut Moment) {
    const BY_EAR: &str = "Auto";
    let read = |text: &str| match text.trim() {
        text if text.is_empty() || text.eq_ignore_ascii_case(BY_EAR) => Ok(None),
        text => match text.parse::<Signature>() {
            Ok(signature) if signature.numerator() > MOST_BEATS => {
                Err(format!("a live bar has at most {MOST_BEATS} beats"))
            }
            read => read.map(Some).map_err(|error| error.to_string()),
        },
    };
    let shown = moment
        .controls
        .follow
        .signature
        .map_or(BY_EAR.into(), |signature| signature.to_string());
    if let Some(signature) = moment.ask(ui, ("Signature", 58.0), &shown, read) {
        moment.controls.follow.signature = signature;
    }
    menu(ui, Button::icon("Common signatures", Icon::CHEVRON), |ui| {
        for name in [BY_EAR].into_iter().chain(COMMON_SIGNATURES) {
            option(
                ui,
                &mut moment.controls.follow.signature,
                name.parse().ok(),
                name,
            );
        }
    });
}

fn seldom_needed(ui: &mut Ui, hosted: bool, moment: &mut Moment) {
    let width = if hosted { 350.0 } else { 160.0 };
    let next_row = |ui: &mut Ui| {
        let (_, rect) = ui.allocate_space(vec2(width, CAPTIONED + 4.0) * scale(ui));
        from_left(ui, rect.shrink(2.0))
    };
    let row = &mut next_row(ui);
    captioned(row, "In a break, stop after", |ui| {
        let coast = moment.controls.follow.coast;
        let shown = coast.map_or(String::new(), |coast| format!("{} s", coast.0.round()));
        let read = |text: &str| typed::between(text, COAST_SECONDS.0, COAST_SECONDS.1).map(Seconds);
        let mut coast = moment
            .ask(ui, ("Coasting time", 70.0), &shown, read)
            .or(coast);
        if Button::new("Never").lit(coast.is_none()).clicked(ui) {
            coast = coast.xor(Settings::default().coast);
        }
        moment.controls.follow.coast = coast;
    });
    if hosted {
        captioned(row, "Input", |ui| {
            segments(ui, &mut moment.controls.sidechain, &INPUTS)
        });
        captioned(&mut next_row(ui), "Sustain pedal", |ui| {
            segments(ui, &mut moment.controls.pedal, &PEDALS)
        });
    }
}
