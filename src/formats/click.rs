//! A click track: mono, 16 bits, each click beginning on its beat's sample.

use std::f64::consts::TAU;
use std::io::{Seek, Write};

use hound::{SampleFormat, WavSpec, WavWriter};

use super::{Job, Problem};
use crate::map::TempoMap;
use crate::time::{SampleRate, Seconds};

const USUAL_RATE: SampleRate = SampleRate::clamped(48_000.0);
/// The most 16-bit frames that a WAV's 32-bit sizes can count.
const MOST_FRAMES: f64 = 2_147_483_000.0;
/// How long a click rings: enough to have a pitch, and over before the fastest next beat.
const RING: Seconds = Seconds(0.03);
/// Pitch in hertz and level of a downbeat, a beat, and a step that the bar's template leaves out.
const VOICES: [(f64, f64); 3] = [(1760.0, 0.9), (1320.0, 0.6), (880.0, 0.2)];

pub(super) fn write(
    map: &TempoMap,
    out: &mut (impl Write + Seek),
    job: &mut Job,
) -> Result<(), Problem> {
    let rate = SampleRate::clamped(job.sample_rate()?.unwrap_or(USUAL_RATE).get().round());
    let frame = |time: Seconds| rate.frames(time).0.round();
    let length = frame(map.end().unwrap_or(Seconds::ZERO));
    if length > MOST_FRAMES {
        let hours = MOST_FRAMES / rate.get() / 3600.0;
        return Err(Problem::new(format_args!(
            "a WAV file holds only {hours:.1} hours at this sample rate"
        )));
    }
    if map.beats().any(|beat| frame(beat.time) < 0.0) {
        job.warn("beats before 0 s were left out");
    }
    let ring = frame(RING) as usize;
    let voices = VOICES.map(|(hertz, level)| {
        let sample = |n: usize| {
            let fade = (1.0 - n as f64 / ring as f64).powi(3);
            (f64::from(i16::MAX) * level * fade * (TAU * hertz * n as f64 / rate.get()).cos())
                as i16
        };
        (0..ring).map(sample).collect::<Vec<_>>()
    });
    let clicks = map
        .beats()
        .filter(|beat| frame(beat.time) >= 0.0)
        .map(|beat| {
            let voice = usize::from(beat.position != 1) + usize::from(!beat.accented);
            (frame(beat.time) as usize, &voices[voice][..])
        });

    let spec = WavSpec {
        channels: 1,
        sample_rate: rate.get() as u32,
        bits_per_sample: 16,
        sample_format: SampleFormat::Int,
    };
    let mut wav = WavWriter::new(out, spec)?;
    let (mut written, mut ringing) = (0, &[][..]);
    for (start, click) in clicks.chain([(length as usize, &[][..])]) {
        for n in 0..start.saturating_sub(written) {
            wav.write_sample(ringing.get(n).copied().unwrap_or(0))?;
        }
        (written, ringing) = (start, click);
    }
    Ok(wav.finalize()?)
}
