//! Uncompressed WAV, RF64 and BW64.
//!
//! Symphonia reads neither RF64 nor the unfinished header that a crashed recorder leaves, and
//! its packets would cost as much as the listening does.

use std::io::{self, Read};

use super::{Cause, Flaws, Header, Stereo};

/// Bytes read at a time: large enough to make system calls rare, small enough to stay in cache.
const BLOCK_BYTES: usize = 16 * 1024;

const TAG_INTEGER: u16 = 1;
const TAG_FLOAT: u16 = 3;
const TAG_EXTENSIBLE: u16 = 0xFFFE;

/// Whether a file that starts with `bytes` is a WAV of some kind.
pub(super) fn begins(bytes: &[u8]) -> bool {
    matches!(bytes.get(..4), Some(b"RIFF" | b"RF64" | b"BW64"))
        && bytes.get(8..12).is_none_or(|form| form == b"WAVE")
}

#[derive(Clone, Copy)]
enum Sample {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

/// How the samples are laid out, and how many there are.
pub(super) struct Layout {
    sample: Sample,
    channels: usize,
    frame_bytes: usize,
    hertz: u32,
    /// `None`: the writer never filled the length in, so the audio runs to the end of the file.
    data_bytes: Option<u64>,
}

impl Layout {
    /// Reads up to the first sample. `None` is a compressed WAV, which is not for this reader.
    pub(super) fn read(reader: &mut impl Read) -> Result<Option<Self>, Cause> {
        reader.read_exact(&mut [0; 12])?;
        let mut layout = None;
        let mut long_length = None;
        loop {
            let mut head = [[0; 4]; 2];
            reader.read_exact(head.as_flattened_mut())?;
            let length = u32::from_le_bytes(head[1]);
            if &head[0] == b"data" {
                let layout = layout.ok_or(Cause::Damaged("no format chunk before the audio"))?;
                // Writers to a pipe put 0, or about the largest signed or unsigned length.
                let known = !matches!(length, 0 | 0x7FFF_F000..=0x8000_0000 | u32::MAX);
                let data_bytes = if known {
                    Some(u64::from(length))
                } else {
                    long_length
                };
                return Ok(Some(Self {
                    data_bytes,
                    ..layout
                }));
            }
            let mut chunk = reader.by_ref().take(u64::from(length).next_multiple_of(2));
            let mut body = [0; 26];
            let wanted = body.len().min(length as usize);
            chunk.read_exact(&mut body[..wanted])?;
            io::copy(&mut chunk, &mut io::sink())?;
            match &head[0] {
                b"fmt " => match Self::from_format(&body)? {
                    None => return Ok(None),
                    found => layout = found,
                },
                b"ds64" => {
                    long_length =
                        Some(u64::from_le_bytes(body.as_chunks().0[1])).filter(|&bytes| bytes > 0);
                }
                _ => {}
            }
        }
    }

    fn from_format(body: &[u8; 26]) -> Result<Option<Self>, Cause> {
        let word = |at: usize| u16::from_le_bytes([body[at], body[at + 1]]);
        let tag = if word(0) == TAG_EXTENSIBLE {
            word(24)
        } else {
            word(0)
        };
        if !matches!(tag, TAG_INTEGER | TAG_FLOAT) {
            return Ok(None);
        }
        let (channels, frame_bytes) = (usize::from(word(2)), usize::from(word(12)));
        if channels == 0 || !frame_bytes.is_multiple_of(channels) {
            return Err(Cause::Damaged(
                "its frame size does not fit its channel count",
            ));
        }
        // Samples fill their container from the top, so 20 bits in 24 read as 24.
        let sample = match (tag, frame_bytes / channels) {
            (TAG_INTEGER, 1) => Sample::U8,
            (TAG_INTEGER, 2) => Sample::I16,
            (TAG_INTEGER, 3) => Sample::I24,
            (TAG_INTEGER, 4) => Sample::I32,
            (TAG_FLOAT, 4) => Sample::F32,
            (TAG_FLOAT, 8) => Sample::F64,
            _ => return Err(Cause::Unsupported("an unusual sample size")),
        };
        let hertz = u32::from_le_bytes(body.as_chunks().0[1]);
        Ok(Some(Self {
            sample,
            channels,
            frame_bytes,
            hertz,
            data_bytes: None,
        }))
    }

    pub(super) fn header(&self) -> Header {
        Header {
            hertz: self.hertz,
            frames: self.data_bytes.map(|bytes| bytes / self.frame_bytes as u64),
        }
    }
}

pub(super) struct Wav<R> {
    data: io::Take<R>,
    layout: Layout,
    bytes: Vec<u8>,
}

impl<R: Read> Wav<R> {
    pub(super) fn new(reader: R, layout: Layout) -> Self {
        Self {
            data: reader.take(layout.data_bytes.unwrap_or(u64::MAX)),
            bytes: vec![0; BLOCK_BYTES.next_multiple_of(layout.frame_bytes)],
            layout,
        }
    }

    pub(super) fn decode(&mut self, block: &mut Stereo, flaws: &mut Flaws) -> Result<(), Cause> {
        let mut filled = 0;
        while filled < self.bytes.len() {
            match self.data.read(&mut self.bytes[filled..]) {
                Ok(0) => {
                    flaws.cut_short = self.layout.data_bytes.is_some() && self.data.limit() > 0;
                    break;
                }
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        let (bytes, channels) = (&self.bytes[..filled], self.layout.channels);
        let scaled =
            |top_aligned: [u8; 4]| i32::from_le_bytes(top_aligned) as f32 / 2_147_483_648.0;
        match self.layout.sample {
            Sample::U8 => block.fill(bytes, channels, |a| scaled([0, 0, 0, a ^ 0x80])),
            Sample::I16 => block.fill(bytes.as_chunks().0, channels, |s| {
                f32::from(i16::from_le_bytes(s)) / 32_768.0
            }),
            Sample::I24 => block.fill(bytes.as_chunks().0, channels, |[a, b, c]| {
                scaled([0, a, b, c])
            }),
            Sample::I32 => block.fill(bytes.as_chunks().0, channels, scaled),
            Sample::F32 => block.fill(bytes.as_chunks().0, channels, f32::from_le_bytes),
            Sample::F64 => block.fill(bytes.as_chunks().0, channels, |s| {
                f64::from_le_bytes(s) as f32
            }),
        }
        Ok(())
    }
}
