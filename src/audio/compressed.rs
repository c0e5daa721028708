//! Everything but plain WAV, decoded by Symphonia.

use std::fs::File;
use std::io::{BufReader, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_OPUS,
};
use symphonia::core::codecs::audio::{AudioCodecId, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_ISOMP4;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{
    MediaSource, MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource,
};
use symphonia::core::meta::MetadataOptions;

use super::{Cause, Flaws, Header, Stereo, priming};

/// Frames before the music in an MP3 that does not declare them: LAME's 576 and the decoder's 529.
const USUAL_MP3_DELAY: u32 = 1105;
/// Frames before the music in AAC that does not declare them: the least that any encoder adds.
const USUAL_AAC_DELAY: u64 = 1024;
/// The longest hole in a stream that is filled with silence, in seconds. A longer one is more
/// likely a damaged timestamp than missing audio.
const LONGEST_HOLE: u64 = 30;

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        match error {
            Error::IoError(error) => error.into(),
            Error::Unsupported(what) if what.contains("probe") => Self::UnknownFormat,
            Error::Unsupported(what) => Self::Unsupported(what),
            Error::DecodeError(what) | Error::LimitError(what) => Self::Damaged(what),
            _ => Self::Damaged("its packets cannot be followed"),
        }
    }
}

/// Symphonia panics on a few absurd headers. That must not take down the host that the editor is in.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or(Err(Cause::Damaged("the decoder gave up on it")))
}

fn probe(source: impl MediaSource + 'static) -> Result<Box<dyn FormatReader>, Cause> {
    let stream = MediaSourceStream::new(Box::new(source), MediaSourceStreamOptions::default());
    Ok(symphonia::default::get_probe().probe(
        &Hint::new(),
        stream,
        FormatOptions::default(),
        MetadataOptions::default(),
    )?)
}

/// The audio track being decoded. A chained Ogg file has one after another.
struct Track {
    id: u32,
    codec: AudioCodecId,
    decoder: Box<dyn AudioDecoder>,
    header: Header,
    declared_delay: Option<u32>,
}

impl Track {
    fn of(format: &dyn FormatReader) -> Result<Self, Cause> {
        let track = format
            .default_track(TrackType::Audio)
            .ok_or(Cause::NoAudio)?;
        let parameters = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .ok_or(Cause::NoAudio)?;
        if parameters.codec == CODEC_ID_OPUS {
            return Err(Cause::Unsupported("Opus"));
        }
        // Symphonia would also cut an MP3 at a length that may be only an estimate.
        let options = AudioDecoderOptions::default().gapless(parameters.codec != CODEC_ID_MP3);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options)?;
        let hertz = decoder
            .codec_params()
            .sample_rate
            .ok_or(Cause::Damaged("no sample rate"))?;
        Ok(Self {
            id: track.id,
            codec: parameters.codec,
            decoder,
            header: Header {
                hertz,
                frames: track.num_frames,
            },
            declared_delay: track.delay,
        })
    }
}

pub(super) struct Compressed {
    format: Box<dyn FormatReader>,
    track: Track,
    /// Frames of encoder delay still to drop.
    delay: u64,
    /// Frames of the present track so far, with its delay and with silence for what was lost.
    position: u64,
    interleaved: Vec<f32>,
}

impl Compressed {
    pub(super) fn open(mut reader: BufReader<File>, path: &Path) -> Result<(Header, Self), Cause> {
        let seekable = reader.rewind().is_ok();
        let format = if seekable {
            // Given the chance, the AIFF reader looks for chunks beyond the audio and fails if
            // the file was cut short. As a plain stream it gives what there is.
            probe(reader.into_inner()).or_else(|cause| match cause {
                Cause::CutShort => probe(ReadOnlySource::new(File::open(path)?)).or(Err(cause)),
                cause => Err(cause),
            })?
        } else {
            probe(ReadOnlySource::new(reader))?
        };
        let track = Track::of(&*format)?;
        let delay = match track.codec {
            CODEC_ID_MP3 => u64::from(
                track
                    .declared_delay
                    .filter(|&frames| frames > 0)
                    .unwrap_or(USUAL_MP3_DELAY),
            ),
            CODEC_ID_AAC if seekable && format.format_info().format == FORMAT_ID_ISOMP4 => {
                priming::declared(&mut File::open(path)?, track.header.hertz)
                    .unwrap_or(USUAL_AAC_DELAY)
            }
            CODEC_ID_AAC => USUAL_AAC_DELAY,
            _ => 0,
        };
        Ok((
            track.header,
            Self {
                format,
                track,
                delay,
                position: 0,
                interleaved: Vec::new(),
            },
        ))
    }

    pub(super) fn decode(&mut self, block: &mut Stereo, flaws: &mut Flaws) -> Result<(), Cause> {
        block.clear();
        while block.is_empty() {
            let Some(channels) = self.next_samples(flaws)? else {
                break;
            };
            let frames = (self.interleaved.len() / channels) as u64;
            let dropped = self.delay.min(frames);
            self.delay -= dropped;
            self.position += frames;
            block.fill(
                &self.interleaved[dropped as usize * channels..],
                channels,
                |sample| sample,
            );
        }
        Ok(())
    }

    /// Decodes one packet into `interleaved` and gives its channel count, or `None` at the end.
    fn next_samples(&mut self, flaws: &mut Flaws) -> Result<Option<usize>, Cause> {
        let packet = loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track.id => break packet,
                Ok(Some(_)) => {}
                Err(Error::ResetRequired) => self.next_track()?,
                Ok(None) => return Ok(self.end(flaws)),
                Err(error) => match error.into() {
                    Cause::CutShort => return Ok(self.end(flaws)),
                    cause => return Err(cause),
                },
            }
        };
        let hertz = self.track.header.hertz;
        let longest_hole = LONGEST_HOLE * u64::from(hertz);
        match self.track.decoder.decode(&packet) {
            Ok(audio) if audio.spec().rate() != hertz => Err(Cause::RateChanges),
            Ok(audio) => {
                let channels = audio.num_planes().max(1);
                audio.copy_to_vec_interleaved(&mut self.interleaved);
                // FLAC's reader skips a damaged frame without a word, but its timestamps tell.
                let hole = u64::try_from(packet.pts.get())
                    .unwrap_or(0)
                    .saturating_sub(self.position);
                if self.track.codec == CODEC_ID_FLAC
                    && (1..=longest_hole).contains(&hole)
                    && self.position > 0
                    && self.format.format_info().format != FORMAT_ID_ISOMP4
                {
                    flaws.frames_lost += hole;
                    self.interleaved
                        .splice(..0, std::iter::repeat_n(0.0, hole as usize * channels));
                }
                Ok(Some(channels))
            }
            Err(Error::DecodeError(_) | Error::IoError(_)) => {
                let lost = packet.block_dur().get().min(longest_hole);
                flaws.frames_lost += lost;
                self.interleaved.clear();
                self.interleaved.resize(lost as usize, 0.0);
                Ok(Some(1))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn next_track(&mut self) -> Result<(), Cause> {
        let track = Track::of(&*self.format)?;
        if track.header.hertz != self.track.header.hertz {
            return Err(Cause::RateChanges);
        }
        self.track = track;
        self.position = 0;
        Ok(())
    }

    /// Notes whether more than a second of the promised audio is missing. The length of a bare
    /// MP3 or AAC stream is only an estimate, and promises nothing.
    fn end(&self, flaws: &mut Flaws) -> Option<usize> {
        let estimated = match self.track.codec {
            CODEC_ID_MP3 => self.track.declared_delay.is_none(),
            CODEC_ID_AAC => self.format.format_info().format != FORMAT_ID_ISOMP4,
            _ => false,
        };
        let Header { hertz, frames } = self.track.header;
        flaws.cut_short =
            !estimated && frames.is_some_and(|frames| self.position + u64::from(hertz) < frames);
        None
    }
}
