//! `barline analyze`: the best map of each recording, from the whole of it.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf, is_separator};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{self, Output};
use super::{Failure, summary, warn};
use crate::audio::{AudioError, AudioFile};
use crate::follow::{Audition, Follower, Settings};
use crate::formats::{self, Format};
use crate::take::{self, Snapshot};
use crate::time::SampleRate;

/// Steps of the progress bar for each file.
const STEPS: u64 = 1000;

#[derive(clap::Args)]
#[command(after_help = super::convert::formats_help())]
pub(super) struct Args {
    /// WAV, FLAC, MP3, Ogg, AIFF or AAC. For several, -o names a folder, which gets a .json map of
    /// each unless --to says otherwise
    #[arg(required = true)]
    audio: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Neither include the recording in a DAWproject nor point to it from rekordbox XML
    #[arg(long)]
    no_audio: bool,
    #[command(flatten)]
    music: super::music::Music,
}

/// What came of listening to one file.
struct Heard {
    rate: SampleRate,
    /// `None` without a pulse.
    take: Option<Snapshot>,
    warning: Option<String>,
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let settings = args.music.settings()?;
    let destinations = destinations(&args)?;
    let progress = ProgressBar::new(STEPS * args.audio.len() as u64).with_style(
        ProgressStyle::with_template("Listening {wide_bar} {percent:>3}%  {eta} left")?,
    );

    let mut failures = 0;
    let finished = listen_to_all(&args.audio, &settings, &progress, |index, heard| {
        match progress.suspend(|| deliver(&args, &args.audio[index], heard?, &destinations[index]))
        {
            // One bad file among many does not stop the others.
            Err(failure @ Failure::Failed(_)) if args.audio.len() > 1 => {
                progress.suspend(|| failure.report());
                failures += 1;
                Ok(())
            }
            outcome => outcome,
        }
    });
    progress.finish_and_clear();
    finished?;
    if failures > 0 {
        return Err(Failure::new(format_args!(
            "{failures} of {} files failed",
            args.audio.len()
        )));
    }
    Ok(())
}

/// The files that each recording's map goes to, checked before any listening is done.
fn destinations(args: &Args) -> Result<Vec<Vec<PathBuf>>, Failure> {
    let mut destinations = vec![Vec::new(); args.audio.len()];
    let mut sources = HashMap::new();
    for named in &args.output.paths {
        let is_folder = named.is_dir()
            || named.to_string_lossy().ends_with(is_separator)
            || (args.audio.len() > 1 && named.extension().is_none());
        if args.audio.len() > 1 && (!is_folder || output::is_standard_output(named)) {
            return Err(Failure::usage(
                "for several recordings, -o must name a folder; --to sets the format",
            ));
        }
        if is_folder {
            std::fs::create_dir_all(named).map_err(|error| {
                Failure::new(format_args!("cannot make {}: {error}", named.display()))
            })?;
        }
        let extension = args.output.to.unwrap_or(Format::Json).extensions()[0];
        for (audio, paths) in args.audio.iter().zip(&mut destinations) {
            let path = if is_folder {
                named
                    .join(audio.file_stem().unwrap_or_default())
                    .with_added_extension(extension)
            } else {
                named.clone()
            };
            if let Some(other) = sources
                .insert(path.clone(), audio)
                .filter(|other| *other != audio)
            {
                let [first, second, path] = [other, audio, &path].map(|path| path.display());
                return Err(Failure::usage(format_args!(
                    "the maps of {first} and {second} would both be {path}"
                )));
            }
            if !output::is_standard_output(&path) {
                formats::check_output(&path, &args.output.options(Some(audio)))?;
            }
            paths.push(path);
        }
    }
    Ok(destinations)
}

/// Listens on every core, and hands each result to `take` in the order of the files.
fn listen_to_all(
    files: &[PathBuf],
    settings: &Settings,
    progress: &ProgressBar,
    mut take: impl FnMut(usize, Result<Heard, AudioError>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let next = &AtomicUsize::new(0);
    thread::scope(|scope| {
        let (send, results) = mpsc::channel();
        for _ in 0..thread::available_parallelism()
            .map_or(1, usize::from)
            .min(files.len())
        {
            let send = send.clone();
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(file) = files.get(index) else { break };
                    if send
                        .send((index, listen(file, settings, progress)))
                        .is_err()
                    {
                        break;
                    }
                }
            });
        }
        drop(send);
        let (mut waiting, mut due) = (HashMap::new(), 0);
        for (index, heard) in results {
            waiting.insert(index, heard);
            while let Some(heard) = waiting.remove(&due) {
                take(due, heard)?;
                due += 1;
            }
        }
        Ok(())
    })
}

fn listen(path: &Path, settings: &Settings, progress: &ProgressBar) -> Result<Heard, AudioError> {
    let mut audio = AudioFile::open(path).inspect_err(|_| progress.inc(STEPS))?;
    let (mut follower, mut heard) = (Follower::new(audio.sample_rate()), Audition::default());
    follower.set(*settings);
    let (length, mut frames, mut shown) = (audio.frames().unwrap_or(u64::MAX).max(1), 0, 0);
    while let Some((left, right)) = audio.next_block()? {
        heard.extend(&mut follower, left, right);
        frames += left.len() as u64;
        let reached = (STEPS * frames / length).min(STEPS);
        progress.inc(reached - std::mem::replace(&mut shown, reached));
    }
    let take = take::analyse(&heard, settings);
    progress.inc(STEPS - shown);
    Ok(Heard {
        take,
        rate: audio.sample_rate(),
        warning: audio.warning(),
    })
}

fn deliver(args: &Args, audio: &Path, heard: Heard, paths: &[PathBuf]) -> Result<(), Failure> {
    heard.warning.iter().for_each(warn);
    let take = heard
        .take
        .ok_or_else(|| Failure::new(format_args!("no beats were heard in {}", audio.display())))?;
    let mut options = args.output.options((!args.no_audio).then_some(audio));
    options.sample_rate.get_or_insert(heard.rate);
    output::deliver(&take.map, Some(&take.to_json()), audio, paths, &options)?;
    if paths.is_empty() {
        summary::print_doubts(&take.map, &take.doubts, &mut io::stdout())?;
    }
    Ok(())
}
