//! The recording, as a file for the archive.

use std::fs::File;
use std::io::{BufWriter, Seek};
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use crate::audio::AudioFile;
use crate::formats::{Job, Problem};
use crate::time::{Frames, Seconds};

/// The most stereo float frames that a WAV's 32-bit sizes can count.
const MOST_FRAMES: u64 = (u32::MAX as u64 - 1024) / 8;

pub(super) struct Recording {
    pub file: File,
    /// Its path in the archive.
    pub name: String,
    pub channels: usize,
    pub hertz: u32,
    pub duration: Seconds,
}

impl Recording {
    /// WAV, AIFF and FLAC go in as they are. Anything else is decoded to WAV, because DAWs
    /// disagree about an encoder's delay by enough to put the music off the grid.
    pub(super) fn prepare(path: &Path, job: &Job) -> Result<Self, Problem> {
        let mut audio = AudioFile::open(path)?;
        let rate = audio.sample_rate();
        let hertz = rate.get() as u32;
        let stem = job
            .title()
            .replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        if ["wav", "aif", "aiff", "flac"].contains(&extension.as_str()) {
            let name = format!("audio/{stem}.{extension}");
            return Ok(Self {
                file: File::open(path)?,
                name,
                channels: audio.channels(),
                hertz,
                duration: audio.measure()?,
            });
        }
        let channels = audio.channels().min(2);
        let spec = WavSpec {
            channels: channels as u16,
            sample_rate: hertz,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let mut file = tempfile::tempfile()?;
        let (mut wav, mut frames) = (WavWriter::new(BufWriter::new(&file), spec)?, 0);
        while let Some((left, right)) = audio.next_block()? {
            frames += left.len() as u64;
            if frames > MOST_FRAMES {
                return Err(Problem::new(
                    "the recording is too long to include as WAV; convert it to FLAC",
                ));
            }
            for (&left, &right) in left.iter().zip(right) {
                [left, right][..channels]
                    .iter()
                    .try_for_each(|&sample| wav.write_sample(sample))?;
            }
        }
        wav.finalize()?;
        file.rewind()?;
        Ok(Self {
            file,
            name: format!("audio/{stem}.wav"),
            channels,
            hertz,
            duration: rate.seconds(Frames(frames as f64)),
        })
    }
}
