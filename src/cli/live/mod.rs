//! `barline live`: the follower on JACK or the system's audio input.

mod jack_input;
mod quit;
mod routes;
mod saving;
mod stage;
mod status;
mod system_input;

use std::io::{self, Write};
use std::path::PathBuf;

use super::{Failure, tell, warn};
use crate::editor::{Desk, Editor, OwnDesk};
use crate::engine::{Controls, Engine, Source};
use crate::sync::{Ports, is_called};
use crate::take::Take;
use crate::time::Bpm;
use jack_input::JackInput;
use stage::{Input, Stage};
use system_input::SystemInput;

#[derive(clap::Args)]
pub(super) struct Args {
    /// List the audio inputs and the MIDI ports, and exit
    #[arg(long, exclusive = true)]
    list: bool,
    /// Show one line of status in place of the editor
    #[arg(long)]
    headless: bool,
    /// Where the audio comes from [default: JACK if a server is running]
    #[arg(long, value_enum)]
    backend: Option<Backend>,
    /// Part of the name of the device or the JACK ports to listen to, or "none" to leave JACK unconnected
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// Part of the name of the MIDI input that a footswitch is on
    #[arg(long, value_name = "NAME")]
    footswitch: Option<String>,
    /// Play this tempo and do not listen
    #[arg(long, value_name = "BPM", value_parser = super::music::tempo)]
    tempo: Option<Bpm>,
    /// Write what was heard to this tempo map on leaving
    #[arg(long, value_name = "MAP")]
    save: Option<PathBuf>,
    #[command(flatten)]
    follow: super::follow::Following,
    #[command(flatten)]
    routes: routes::Args,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Backend {
    Jack,
    System,
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    if args.list {
        return list();
    }
    if args.headless && args.tempo.is_some() && args.save.is_some() {
        return Err(Failure::usage(
            "--tempo does not listen, so --save has nothing to write",
        ));
    }
    args.save.as_deref().map(saving::check).transpose()?;
    let controls = Controls {
        source: if args.tempo.is_some() {
            Source::Manual
        } else {
            Source::Listen
        },
        follow: args.follow.settings()?,
        tempo: args.tempo,
        routes: args.routes.routes(),
        ..Controls::default()
    };
    let addresses = args.routes.addresses()?;

    let (name, footswitch) = (args.input.as_deref(), args.footswitch.as_deref());
    let jack = (args.backend != Some(Backend::System))
        .then(JackInput::open)
        .flatten();
    let input: Box<dyn Input> = match (jack, args.backend) {
        (Some(jack), _) => Box::new(jack),
        (None, Some(Backend::Jack)) => return Err(Failure::new("no JACK server is running")),
        (None, _) => Box::new(SystemInput::open(name)?),
    };
    let (mut engine, take) = (Engine::new(input.rate()), Take::new());
    take.connect(engine.feed());
    let (desk, inbox) = OwnDesk::new(&mut engine, controls);
    desk.set_addresses(addresses);
    let quit = quit::on_request()?;
    let (stage, vitals) = Stage::new(engine, inbox, quit.clone());
    let running = input.start(stage, name, footswitch)?;

    let shown = if args.headless {
        status::show(&*desk, &take, &quit);
        Ok(())
    } else {
        super::open::window::show(
            "Barline live",
            Editor::new(desk.clone(), take.clone()),
            quit,
        )
        .map(drop)
        .map_err(|failure| match failure {
            Failure::Failed(why) => Failure::new(format_args!("{why}; --headless needs none")),
            other => other,
        })
    };
    desk.set_controls(Controls {
        bypass: true,
        ..desk.controls()
    });
    vitals.wait_for_blocks();
    drop(running);

    if let Some(path) = &args.save {
        saving::save(&take, path)?;
    }
    if vitals.is_gone() {
        return Err(Failure::new("the audio input went away"));
    }
    shown
}

fn list() -> Result<(), Failure> {
    let jack = JackInput::open().ok_or_else(|| "No JACK server is running.".to_owned());
    let lists = [
        ("JACK ports (--input)", jack.map(|jack| jack.sources())),
        (
            "System inputs (--backend system --input)",
            system_input::names(),
        ),
        ("MIDI outputs (--port)", Ports::midi_ports()),
    ];
    let mut out = io::stdout().lock();
    for (heading, names) in lists {
        writeln!(out, "{heading}")?;
        let names = names.unwrap_or_else(|reason| vec![reason]);
        for name in names
            .iter()
            .map(String::as_str)
            .chain(names.is_empty().then_some("None."))
        {
            writeln!(out, "  {name}")?;
        }
    }
    Ok(())
}
