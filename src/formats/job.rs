//! One reading or writing: what the user asked for, and the warnings so far.

use std::path::{Path, PathBuf};

use super::{Format, Problem};
use crate::audio::{self, AudioFile};
use crate::time::{SampleRate, Seconds, Signature};

/// What a file's name and content cannot say. Each format takes what it needs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format, if it is not the one that the extension stands for.
    pub format: Option<Format>,
    /// Which track of a rekordbox or Mixxx library to read: its number, title or file name, or a
    /// part of them that no other track has.
    pub track: Option<String>,
    /// The recording that the map belongs to. A DAWproject includes it, rekordbox XML points to
    /// it, and it gives `sample_rate` and `length` where those are not set.
    pub audio: Option<PathBuf>,
    /// The rate of a click track, and of positions that a file counts in samples.
    pub sample_rate: Option<SampleRate>,
    /// Where a grid ends, in a file that gives a tempo but no length.
    pub length: Option<Seconds>,
    /// The signature, for a file that gives none.
    pub signature: Option<Signature>,
    /// Write beat lists, tables and label tracks with the beats' times alone.
    pub times_only: bool,
}

/// How far a grid is laid when nothing says where it ends: longer than most tracks.
const ASSUMED_LENGTH: Seconds = Seconds(600.0);

pub(super) struct Job<'a> {
    pub path: &'a Path,
    pub options: &'a Options,
    pub warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub(super) fn new(path: &'a Path, options: &'a Options) -> Self {
        Self {
            path,
            options,
            warnings: Vec::new(),
        }
    }

    pub(super) fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The file's format, which must be one that `can` be used this way.
    pub(super) fn format(&self, can: fn(Format) -> bool) -> Result<Format, Problem> {
        match self.options.format.or_else(|| Format::of(self.path)) {
            Some(format) if can(format) => Ok(format),
            Some(format) => Err(format.wrong_way()),
            None if audio::is_named_as_audio(self.path) && !can(Format::Click) => {
                Err(Format::Click.wrong_way())
            }
            None => {
                let known: Vec<_> = Format::ALL
                    .iter()
                    .filter(|&&format| can(format))
                    .map(|format| format.extensions()[0])
                    .collect();
                Err(Problem::new(format_args!(
                    "its extension is none of .{}",
                    known.join(" .")
                )))
            }
        }
    }

    /// What to call the piece: the name of the recording, or else of this file.
    pub(super) fn title(&self) -> String {
        let named = self.options.audio.as_deref().unwrap_or(self.path);
        named
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    /// The sample rate that the user gave, or that of the recording.
    pub(super) fn sample_rate(&self) -> Result<Option<SampleRate>, Problem> {
        Ok(match (self.options.sample_rate, &self.options.audio) {
            (None, Some(audio)) => Some(AudioFile::open(audio)?.sample_rate()),
            (rate, _) => rate,
        })
    }

    /// The length that the user gave, or that of the recording.
    pub(super) fn length(&self) -> Result<Option<Seconds>, Problem> {
        Ok(match (self.options.length, &self.options.audio) {
            (None, Some(audio)) => Some(AudioFile::open(audio)?.measure()?),
            (length, _) => length,
        })
    }

    /// Where a grid ends, given what the file says, if anything.
    pub(super) fn grid_end(&mut self, in_file: Option<Seconds>) -> Result<Seconds, Problem> {
        let known = match (self.options.length, in_file) {
            (None, Some(_)) => in_file,
            _ => self.length()?,
        };
        Ok(known.unwrap_or_else(|| {
            self.warn("the file gives no length, so its grid was laid over ten minutes; give the length or the recording");
            ASSUMED_LENGTH
        }))
    }

    /// The signature for a file without bars.
    pub(super) fn assume_bars(&mut self) -> Signature {
        self.options.signature.unwrap_or_else(|| {
            self.warn("the file has no bars, so they were counted in 4/4 from its first beat");
            Signature::FOUR_FOUR
        })
    }
}
