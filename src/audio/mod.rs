//! Audio files as a stream of stereo blocks.
//!
//! Sample `n` of the stream is `n / rate` seconds into the music, whatever the file's format:
//! encoder delay is dropped, and a damaged stretch becomes silence of the same length.

mod compressed;
mod priming;
mod stereo;
mod wav;

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::time::{Frames, SampleRate, Seconds};
use compressed::Compressed;
use stereo::Stereo;
use wav::Wav;

/// The extensions of the files that [`AudioFile`] reads. It goes by content, not by these.
pub(crate) const EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "flac", "mp3", "ogg", "oga", "aif", "aiff", "aifc", "aac", "m4a",
    "mp4",
];

/// Whether a path has one of the [`EXTENSIONS`], in upper or lower case.
pub(crate) fn is_named_as_audio(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        EXTENSIONS
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
    })
}

/// The sample rates accepted. Beyond them a header is damaged, and buffers sized by it absurd.
pub(crate) const HERTZ: RangeInclusive<u32> = 4_000..=768_000;

/// An audio file that cannot be read, and why, in one line.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", path.display())]
pub(crate) struct AudioError {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Io(io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("the file holds no audio")]
    NoAudio,
    #[error("the file ends before its audio begins")]
    CutShort,
    #[error("it is not a WAV, FLAC, MP3, Ogg, AIFF or AAC file")]
    UnknownFormat,
    #[error(
        "its audio is coded in a way that Barline does not read ({0}); convert it to WAV or FLAC"
    )]
    Unsupported(&'static str),
    #[error("the file is damaged ({0})")]
    Damaged(&'static str),
    #[error("its sample rate changes part of the way through")]
    RateChanges,
    #[error("its sample rate is {0} Hz, and Barline reads {lowest} to {highest} Hz", lowest = HERTZ.start(), highest = HERTZ.end())]
    Rate(u32),
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutShort,
            _ => Self::Io(error),
        }
    }
}

/// What a file's header says of its audio.
#[derive(Clone, Copy)]
struct Header {
    hertz: u32,
    frames: Option<u64>,
}

/// Faults that did not stop the reading.
#[derive(Clone, Copy, Default)]
struct Flaws {
    cut_short: bool,
    frames_lost: u64,
}

enum Source {
    Wav(Wav<BufReader<File>>),
    Compressed(Compressed),
}

/// Left and right samples.
pub(crate) type Block<'a> = (&'a [f32], &'a [f32]);

/// An open audio file. Its memory does not grow with the file's length.
pub(crate) struct AudioFile {
    path: PathBuf,
    source: Source,
    sample_rate: SampleRate,
    frames: Option<u64>,
    frames_read: u64,
    flaws: Flaws,
    block: Stereo,
    /// `block` was decoded by `open` and has not been handed out yet.
    unread: bool,
}

impl AudioFile {
    /// Opens a file and decodes its first block, so that a file without audio is refused here.
    pub(crate) fn open(path: &Path) -> Result<Self, AudioError> {
        Self::start(path).map_err(|cause| AudioError {
            path: path.to_owned(),
            cause,
        })
    }

    fn start(path: &Path) -> Result<Self, Cause> {
        let mut reader = BufReader::new(File::open(path)?);
        let magic = reader.fill_buf()?;
        if magic.is_empty() {
            return Err(Cause::Empty);
        }
        let layout = if wav::begins(magic) {
            wav::Layout::read(&mut reader)?
        } else {
            None
        };
        let (header, source) = match layout {
            Some(layout) => (layout.header(), Source::Wav(Wav::new(reader, layout))),
            None => {
                let (header, compressed) = compressed::guarded(|| Compressed::open(reader, path))?;
                (header, Source::Compressed(compressed))
            }
        };
        if !HERTZ.contains(&header.hertz) {
            return Err(Cause::Rate(header.hertz));
        }
        let mut file = Self {
            path: path.to_owned(),
            source,
            sample_rate: SampleRate::clamped(f64::from(header.hertz)),
            frames: header.frames,
            frames_read: 0,
            flaws: Flaws::default(),
            block: Stereo::default(),
            unread: true,
        };
        file.decode()?;
        if file.block.is_empty() {
            return Err(if file.flaws.cut_short {
                Cause::CutShort
            } else {
                Cause::NoAudio
            });
        }
        Ok(file)
    }

    pub(crate) fn sample_rate(&self) -> SampleRate {
        self.sample_rate
    }

    /// How many channels the file has, before they are folded into two.
    pub(crate) fn channels(&self) -> usize {
        self.block.channels()
    }

    /// The true length of the audio, found by reading to its end.
    pub(crate) fn measure(mut self) -> Result<Seconds, AudioError> {
        while self.next_block()?.is_some() {}
        Ok(self.time_of(self.frames_read))
    }

    fn time_of(&self, frames: u64) -> Seconds {
        self.sample_rate.seconds(Frames(frames as f64))
    }

    /// The length that the header claims: good for a progress bar, not for sizing a buffer.
    pub(crate) fn frames(&self) -> Option<u64> {
        self.frames
    }

    /// The next left and right samples, equal in number and never none, until the audio ends.
    /// Mono comes on both sides; more than two channels are folded into two.
    pub(crate) fn next_block(&mut self) -> Result<Option<Block<'_>>, AudioError> {
        Ok(self.advance()?.then(|| self.block.sides()))
    }

    /// The same, to be overwritten. In mono the right is empty.
    pub(crate) fn next_channels(&mut self) -> Result<Option<[&mut [f32]; 2]>, AudioError> {
        Ok(self.advance()?.then(|| self.block.channels_mut()))
    }

    /// Moves to the next block, and returns whether there is one.
    fn advance(&mut self) -> Result<bool, AudioError> {
        if !std::mem::take(&mut self.unread) {
            self.decode().map_err(|cause| AudioError {
                path: self.path.clone(),
                cause,
            })?;
        }
        Ok(!self.block.is_empty())
    }

    /// What was wrong with the audio read so far, for the user. Ask after the last block.
    pub(crate) fn warning(&self) -> Option<String> {
        let seconds = |frames| self.time_of(frames).0;
        let mut faults = Vec::new();
        if self.flaws.cut_short {
            faults.push(format!(
                "is cut short after {:.1} s",
                seconds(self.frames_read)
            ));
        }
        if self.flaws.frames_lost > 0 {
            faults.push(format!(
                "has {:.2} s of damaged audio, read as silence",
                seconds(self.flaws.frames_lost)
            ));
        }
        (!faults.is_empty()).then(|| format!("{} {}", self.path.display(), faults.join(" and ")))
    }

    /// Fills `block`, which is left empty at the end of the audio.
    fn decode(&mut self) -> Result<(), Cause> {
        match &mut self.source {
            Source::Wav(wav) => wav.decode(&mut self.block, &mut self.flaws)?,
            Source::Compressed(compressed) => {
                compressed::guarded(|| compressed.decode(&mut self.block, &mut self.flaws))?
            }
        }
        self.frames_read += self.block.len() as u64;
        Ok(())
    }
}

#[cfg(test)]
mod tests;
