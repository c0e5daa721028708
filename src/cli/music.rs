//! What the user knows of the music before Barline listens to it.

use super::Failure;
use crate::follow::Settings;
use crate::time::{Bpm, Signature};

#[derive(clap::Args)]
pub(super) struct Music {
    /// The bottom of the tempo range; slower music is counted twice as fast
    #[arg(long, value_name = "BPM", value_parser = tempo, default_value_t = Settings::default().slowest)]
    slowest: Bpm,
    /// The top of the tempo range; faster music is counted half as fast
    #[arg(long, value_name = "BPM", value_parser = tempo, default_value_t = Settings::default().fastest)]
    fastest: Bpm,
    /// The signature, such as 5/4 or 7/8 [default: 3/4 or 4/4, by ear]
    #[arg(long)]
    signature: Option<Signature>,
}

impl Music {
    /// The default settings, with these.
    pub(super) fn settings(&self) -> Result<Settings, Failure> {
        let Self {
            slowest,
            fastest,
            signature,
        } = *self;
        if slowest >= fastest {
            return Err(Failure::usage(format_args!(
                "--slowest ({slowest}) must be below --fastest ({fastest})"
            )));
        }
        Ok(Settings {
            slowest,
            fastest,
            signature,
            ..Settings::default()
        })
    }
}

/// A tempo as a user types it, with a decimal point or comma.
pub(super) fn tempo(text: &str) -> Result<Bpm, &'static str> {
    let bpm = text
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|bpm| (20.0..=400.0).contains(bpm));
    bpm.map(Bpm::clamped)
        .ok_or("a tempo is a number from 20 to 400")
}
