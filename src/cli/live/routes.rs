//! The flags that switch routes on.

use super::{Failure, is_called};
use crate::engine::{AudioOut, Offsets, Osc, PulseRate, Routes};
use crate::sync::{Addresses, MidiPort, Ports};
use crate::time::Seconds;

#[derive(clap::Args)]
#[group(id = "routes")]
#[command(next_help_heading = "Routes")]
pub(super) struct Args {
    /// Send MIDI clock to a port: "virtual", "jack", or part of a device's name
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "virtual")]
    port: Option<String>,
    /// Lead an Ableton Link session
    #[arg(long)]
    link: bool,
    /// Send OSC, to 127.0.0.1:8000 unless an address is given
    #[arg(long, value_name = "HOST:PORT", num_args = 0..=1, default_missing_value = "")]
    osc: Option<String>,
    /// Send only the tempo over OSC, as REAPER takes it
    #[arg(long, requires = "osc")]
    reaper: bool,
    /// Add a note on every beat to the MIDI outputs
    #[arg(long)]
    notes: bool,
    /// Add phase and tempo as controllers to JACK's midi_out
    #[arg(long)]
    cc: bool,
    /// What the audio output carries
    #[arg(long, value_enum)]
    audio_out: Option<Signal>,
    /// Pulses to the quarter note: 1, 2, 4, 24 or 48
    #[arg(long, value_name = "N", value_parser = pulse_rate)]
    pulses: Option<PulseRate>,
    /// Send a route later, or earlier if negative, as in port=-12. Routes: clock, cc, audio, port, link, osc
    #[arg(long, value_name = "ROUTE=MS", value_parser = offset)]
    offset: Vec<(Field, Seconds)>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Signal {
    Click,
    Pulses,
    Phase,
}

type Field = fn(&mut Offsets) -> &mut Seconds;

fn pulse_rate(text: &str) -> Result<PulseRate, &'static str> {
    let rate = PulseRate::ALL
        .iter()
        .find(|rate| text.parse() == Ok(rate.per_quarter()));
    rate.copied().ok_or("the rates are 1, 2, 4, 24 and 48")
}

fn offset(text: &str) -> Result<(Field, Seconds), &'static str> {
    let (route, milliseconds) = text.split_once('=').ok_or("write it as port=-12")?;
    let field: Field = match route {
        "clock" => |offsets| &mut offsets.events,
        "cc" => |offsets| &mut offsets.controllers,
        "audio" => |offsets| &mut offsets.audio,
        "port" => |offsets| &mut offsets.port,
        "link" => |offsets| &mut offsets.link,
        "osc" => |offsets| &mut offsets.osc,
        _ => return Err("the routes are clock, cc, audio, port, link and osc"),
    };
    let offset = milliseconds
        .parse()
        .ok()
        .map(|milliseconds: f64| Seconds(milliseconds / 1000.0));
    let offset = offset.filter(|offset| offset.abs() <= Offsets::MOST);
    Ok((
        field,
        offset.ok_or("an offset is a number of milliseconds from -250 to 250")?,
    ))
}

impl Args {
    pub fn routes(&self) -> Routes {
        let mut offsets = Offsets::default();
        for (field, offset) in &self.offset {
            *field(&mut offsets) = *offset;
        }
        Routes {
            beat_notes: self.notes,
            controllers: self.cc,
            audio: match self.audio_out {
                None => AudioOut::Through,
                Some(Signal::Click) => AudioOut::Click,
                Some(Signal::Pulses) => AudioOut::Pulses,
                Some(Signal::Phase) => AudioOut::Phase,
            },
            // The input is likely a microphone, and the output a loudspeaker.
            click_mixed: false,
            pulse_rate: self.pulses.unwrap_or_default(),
            port: self.port.is_some(),
            link: self.link,
            osc: match (&self.osc, self.reaper) {
                (None, _) => Osc::Off,
                (Some(_), false) => Osc::Barline,
                (Some(_), true) => Osc::Reaper,
            },
            offsets,
            ..Routes::default()
        }
    }

    pub fn addresses(&self) -> Result<Addresses, Failure> {
        let midi_port = match self.port.as_deref() {
            None | Some("virtual") => MidiPort::Virtual,
            Some("jack") => MidiPort::Jack,
            // A device that is not plugged in yet is waited for.
            Some(part) => {
                let mut names = Ports::midi_ports().unwrap_or_default().into_iter();
                MidiPort::Device(
                    names
                        .find(|name| is_called(name, part))
                        .unwrap_or_else(|| part.into()),
                )
            }
        };
        let mut addresses = Addresses {
            midi_port,
            ..Addresses::default()
        };
        if let Some(address) = self.osc.as_deref().filter(|address| !address.is_empty()) {
            let (host, port) = (address.rsplit_once(':'))
                .and_then(|(host, port)| Some((host.trim_matches(['[', ']']), port.parse().ok()?)))
                .ok_or_else(|| {
                    Failure::usage(format_args!(
                        "--osc takes a host and a port, as in 127.0.0.1:8000, not {address}"
                    ))
                })?;
            (addresses.osc_host, addresses.osc_port) = (host.into(), port);
        }
        Ok(addresses)
    }
}
