//! `barline convert`: a tempo map from one format into others.

use std::path::{Path, PathBuf};

use super::output::{self, Output};
use super::{Failure, tell, warn};
use crate::formats::{self, Format, FormatError, Options, json};
use crate::map::{Beat, TempoMap};
use crate::time::{Seconds, Signature};

/// The most tracks listed when one has to be chosen.
const LISTED: usize = 40;

#[derive(clap::Args)]
#[command(after_help = formats_help())]
pub(super) struct Args {
    /// The map to read, in the format of the extension
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Smooth the beats into the longest steady regions that stay within 25 ms of them
    #[arg(long)]
    fit: bool,
    #[command(flatten)]
    output: Output,
    /// The format to read, named by its extension
    #[arg(long, value_name = "EXTENSION", value_parser = output::format_parser(Format::reads), ignore_case = true, hide_possible_values = true)]
    from: Option<Format>,
    /// The track to read from a rekordbox or Mixxx library: its number, title or file name
    #[arg(long, value_name = "NAME")]
    track: Option<String>,
    /// The recording: a DAWproject includes it, rekordbox XML points to it, and Mixxx's grids take
    /// its sample rate and length
    #[arg(long, value_name = "AUDIO")]
    audio: Option<PathBuf>,
    /// Where the grid ends, for a file that gives a tempo but no length
    #[arg(long, value_name = "SECONDS", value_parser = length)]
    length: Option<Seconds>,
    /// The signature, such as 3/4 or 7/8, for a file that gives none
    #[arg(long)]
    signature: Option<Signature>,
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let writing = args.output.options(args.audio.as_deref());
    let reading = Options {
        format: args.from,
        track: args.track,
        length: args.length,
        signature: args.signature,
        ..writing.clone()
    };
    let format = args.from.or(Format::of(&args.input));
    for path in &args.output.paths {
        formats::spare_source(path, &args.input, format).map_err(Failure::usage)?;
    }
    let import = formats::read(&args.input, &reading).map_err(offer_tracks)?;
    output::warn_of(&args.input, &import.warnings);
    let map = if args.fit {
        let fitted = import.map.fitted()?;
        let marks = |beat: Beat| (beat.accented, beat.source);
        if !import.map.beats().map(marks).eq(fitted.beats().map(marks)) {
            warn(
                "fitting joined regions with different templates or sources; each keeps those of its start",
            );
        }
        fitted
    } else {
        import.map
    };
    let take = if format == Some(Format::Json) && args.input.is_file() {
        with_its_take(&map, &args.input)?
    } else {
        None
    };
    output::deliver(
        &map,
        take.as_deref(),
        &args.input,
        &args.output.paths,
        &writing,
    )
}

/// The map as JSON, with whatever evidence and lock the file that it came from has.
fn with_its_take(map: &TempoMap, path: &Path) -> Result<Option<String>, Failure> {
    let (_, notes) = json::read_take(&formats::read_bytes(path)?)?;
    Ok((notes.locked || !notes.evidence.is_empty()).then(|| json::write_take(map, Some(notes))))
}

fn offer_tracks(error: FormatError) -> Failure {
    let tracks = error.tracks();
    if tracks.is_empty() {
        return error.into();
    }
    tracks
        .iter()
        .take(LISTED)
        .for_each(|track| tell(format_args!("  {track}")));
    if tracks.len() > LISTED {
        tell(format_args!("  and {} more", tracks.len() - LISTED));
    }
    Failure::new(format_args!(
        "{error} (--track takes a number, a title or a part of one)"
    ))
}

fn length(text: &str) -> Result<Seconds, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite() && *seconds > 0.0)
        .map(Seconds)
        .ok_or("give it in seconds, such as 215.5")
}

pub(super) fn formats_help() -> String {
    let line = |format: &Format| {
        let only = match (format.reads(), format.writes()) {
            (true, false) => ", read only",
            (false, true) => ", written only",
            _ => "",
        };
        format!(
            "\n  {:<24}{}{only}",
            format!(".{}", format.extensions().join(" .")),
            format.name()
        )
    };
    format!(
        "Formats:{}",
        Format::ALL.iter().map(line).collect::<String>()
    )
}
