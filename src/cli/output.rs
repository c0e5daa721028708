//! Where a command's map goes: to files, to standard output, or into a summary.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Failure, summary, warn};
use crate::formats::{self, Format, Options};
use crate::map::TempoMap;
use crate::time::SampleRate;

#[derive(clap::Args)]
pub(super) struct Output {
    /// Where to write the map, in the format of the extension; - is standard output. May be
    /// repeated. Without it, a summary is printed
    #[arg(short = 'o', long = "output", value_name = "MAP")]
    pub paths: Vec<PathBuf>,
    /// The format to write, named by its extension
    #[arg(long, value_name = "EXTENSION", value_parser = format_parser(Format::writes), ignore_case = true, hide_possible_values = true, requires = "paths")]
    pub to: Option<Format>,
    /// Write .beats, .csv and .txt with the beats' times alone
    #[arg(long)]
    times_only: bool,
    /// The rate of a click track, or of positions counted in samples, as Mixxx's are
    #[arg(long, value_name = "HERTZ", value_parser = sample_rate)]
    sample_rate: Option<SampleRate>,
}

/// Takes the extensions of the formats that `can` be used this way, and offers them to the shell.
pub(super) fn format_parser(
    can: fn(Format) -> bool,
) -> impl clap::builder::TypedValueParser<Value = Format> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    let extensions = Format::ALL
        .iter()
        .filter(|&&format| can(format))
        .flat_map(|format| format.extensions());
    PossibleValuesParser::new(extensions)
        .try_map(|extension| Format::with_extension(&extension).ok_or("no such format"))
}

fn sample_rate(text: &str) -> Result<SampleRate, String> {
    let hertz = text
        .parse::<u32>()
        .ok()
        .filter(|hertz| crate::audio::HERTZ.contains(hertz));
    hertz
        .map(|hertz| SampleRate::clamped(f64::from(hertz)))
        .ok_or_else(|| "give it in hertz, such as 44100".to_owned())
}

pub(super) fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

impl Output {
    /// The options for writing a map of this recording.
    pub(super) fn options(&self, audio: Option<&Path>) -> Options {
        Options {
            format: self.to,
            audio: audio.map(Path::to_owned),
            sample_rate: self.sample_rate,
            times_only: self.times_only,
            ..Options::default()
        }
    }
}

/// Writes the map of `source` to each of `paths`, or prints its summary if there are none. A
/// `.json` file gets `take` if there is one: the map with the evidence for inferring from it.
pub(super) fn deliver(
    map: &TempoMap,
    take: Option<&str>,
    source: &Path,
    paths: &[PathBuf],
    options: &Options,
) -> Result<(), Failure> {
    if paths.is_empty() {
        return Ok(summary::print(map, source, &mut io::stdout().lock())?);
    }
    for path in paths {
        let take = take.filter(|_| options.format.or(Format::of(path)) == Some(Format::Json));
        match (take, is_standard_output(path)) {
            (Some(take), true) => io::stdout().write_all(take.as_bytes())?,
            (Some(take), false) => formats::write_bytes(path, take.as_bytes(), options)?,
            (None, true) => {
                let options = Options {
                    format: options.format.or(Some(Format::Beats)),
                    ..options.clone()
                };
                let (bytes, warnings) = formats::to_bytes(source, map, &options)?;
                warnings.iter().for_each(warn);
                io::stdout().write_all(&bytes)?;
            }
            (None, false) => warn_of(path, &formats::write(path, map, options)?),
        }
    }
    Ok(io::stdout().flush()?)
}

pub(super) fn warn_of(path: &Path, warnings: &[String]) {
    for warning in warnings {
        warn(format_args!("{}: {warning}", path.display()));
    }
}
