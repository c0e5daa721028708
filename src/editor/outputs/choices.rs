//! The settings that belong to one route.

use egui::Ui;

use super::{Outputs, Route};
use crate::editor::look::button::Button;
use crate::editor::look::choice::{list, menu, option};
use crate::editor::look::palette::CORAL;
use crate::editor::moment::Moment;
use crate::editor::status::sentence;
use crate::editor::typed;
use crate::sync::{AudioOut, MidiPort, Osc, Ports, PulseRate};

/// The click's level, in dB.
const CLICK_DB: (f64, f64) = (-60.0, 0.0);
/// The most letters of a device's name on its button.
const DEVICE_LETTERS: usize = 20;

impl Outputs {
    pub(super) fn choices(&mut self, ui: &mut Ui, route: Route, moment: &mut Moment) {
        let before = moment.desk.addresses();
        let mut addresses = before.clone();
        match route {
            Route::Clock => relocation(ui, &mut moment.controls.routes.relocate),
            Route::Port => {
                self.port(ui, &mut addresses.midi_port);
                if !Route::offered(moment.desk.wrapper()).contains(&Route::Clock)
                    || !Route::Clock.is_possible(moment.desk.wrapper())
                {
                    relocation(ui, &mut moment.controls.routes.relocate);
                }
            }
            Route::Audio => audio(ui, moment),
            Route::Osc => {
                let host = |text: &str| {
                    Some(text.trim().to_owned())
                        .filter(|host| !host.is_empty())
                        .ok_or("type a name or an address")
                };
                let port = |text: &str| {
                    text.trim()
                        .parse()
                        .ok()
                        .filter(|&port| port > 0)
                        .ok_or("type a number from 1 to 65535")
                };
                addresses.osc_host = moment
                    .ask(ui, ("OSC host", 116.0), &before.osc_host, host)
                    .unwrap_or(addresses.osc_host);
                addresses.osc_port = moment
                    .ask(ui, ("OSC port", 60.0), &before.osc_port.to_string(), port)
                    .unwrap_or(addresses.osc_port);
                if moment.controls.routes.osc != Osc::Off {
                    list(
                        ui,
                        "OSC messages",
                        &mut moment.controls.routes.osc,
                        &[(Osc::Barline, "Barline"), (Osc::Reaper, "REAPER")],
                    );
                }
            }
            Route::Link | Route::Notes | Route::Controllers => {}
        }
        if addresses != before {
            moment.desk.set_addresses(addresses);
        }
    }

    fn port(&mut self, ui: &mut Ui, chosen: &mut MidiPort) {
        let name = |port: &MidiPort| match port {
            MidiPort::Virtual => "Virtual port".to_owned(),
            MidiPort::Jack => "JACK port".to_owned(),
            MidiPort::Device(name) => name.clone(),
        };
        let mut shown = name(chosen);
        if let Some((cut, _)) = shown.char_indices().nth(DEVICE_LETTERS) {
            shown.replace_range(cut.., "…");
        }
        let known = self.devices.take();
        menu(ui, Button::menu("MIDI device").text(&shown), |ui| {
            let devices = self.devices.insert(known.unwrap_or_else(Ports::midi_ports));
            let found = devices.iter().flatten().cloned().map(MidiPort::Device);
            for port in [MidiPort::Virtual, MidiPort::Jack].into_iter().chain(found) {
                let name = name(&port);
                option(ui, chosen, port, &name);
            }
            if let Err(why) = devices {
                ui.colored_label(CORAL, sentence(why));
            }
        });
    }
}

fn relocation(ui: &mut Ui, relocate: &mut bool) {
    let hint = "When the bar line moves, send Stop, Song Position and Continue";
    *relocate ^= Button::new("Relocate")
        .hint(hint)
        .lit(*relocate)
        .clicked(ui);
}

fn audio(ui: &mut Ui, moment: &mut Moment) {
    let mut routes = moment.controls.routes;
    let signals = [
        (AudioOut::Through, "Through"),
        (AudioOut::Click, "Click"),
        (AudioOut::Pulses, "Pulses"),
        (AudioOut::Phase, "Phase"),
    ];
    list(ui, "Audio signal", &mut routes.audio, &signals);
    match routes.audio {
        AudioOut::Click => {
            let shown = format!("{} dB", (routes.click_level_db * 10.0).round() / 10.0);
            let level = moment.ask(ui, ("Click level", 70.0), &shown, |text| {
                typed::between(text, CLICK_DB.0, CLICK_DB.1)
            });
            routes.click_level_db = level.map_or(routes.click_level_db, |level| level as f32);
            list(
                ui,
                "Click mix",
                &mut routes.click_mixed,
                &[(true, "Mixed"), (false, "Alone")],
            );
        }
        AudioOut::Pulses => {
            let name = |rate: PulseRate| format!("{} a quarter", rate.per_quarter());
            menu(
                ui,
                Button::menu("Pulse rate").text(&name(routes.pulse_rate)),
                |ui| {
                    for &rate in PulseRate::ALL {
                        option(ui, &mut routes.pulse_rate, rate, &name(rate));
                    }
                },
            );
        }
        AudioOut::Through | AudioOut::Phase => {}
    }
    moment.controls.routes = routes;
}
