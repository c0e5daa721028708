//! Talk and applause.

use std::process::Command;

use crate::stage::RATE;

pub const SPEECH_RATE: f64 = 22_050.0;

const PATTER: &str = "Good evening, everybody, and thank you for coming out on a night like this. \
    We drove nine hours to get here and the van only broke down twice. Could I have a little more \
    of the vocal in this monitor, please? That is lovely. The next song is about a lighthouse \
    keeper whom none of us has ever met. There are records and shirts at the back, by the door, \
    and if somebody has found a blue capo we would very much like to have it back";

/// Over twenty seconds of it, in one of eSpeak NG's voices.
pub fn speech(voice: &str) -> Vec<f32> {
    let spoken = Command::new("espeak-ng")
        .args(["--stdout", "-v", voice, PATTER])
        .output();
    // Sixteen bits, after a header that gives no length.
    let wave = spoken.expect("espeak-ng is installed").stdout;
    let pairs = wave[44..].as_chunks().0.iter();
    let samples: Vec<_> = pairs
        .map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32_768.0)
        .collect();
    assert!(samples.len() > 20 * SPEECH_RATE as usize);
    samples
}

/// Twelve seconds of people who each clap at a pace of their own.
pub fn applause(people: u64) -> Vec<f32> {
    let (mut random, mut samples) = (
        fastrand::Rng::with_seed(people),
        vec![0.0; 12 * RATE as usize],
    );
    for _ in 0..people {
        let (gap, gain, ring) = (
            0.22 + 0.18 * random.f64(),
            0.03 + 0.1 * random.f32(),
            40.0 + 80.0 * random.f32(),
        );
        let clap: Vec<_> = (0..600)
            .map(|n| gain * (random.f32() - 0.5) * (-(n as f32) / ring).exp())
            .collect();
        let mut seconds = random.f64();
        while let Some(rest) = samples.get_mut((seconds * RATE) as usize..) {
            for (sample, value) in rest.iter_mut().zip(&clap) {
                *sample += value;
            }
            seconds += gap * (0.85 + 0.3 * random.f64());
        }
    }
    samples
}
