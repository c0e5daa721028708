//! A singer's talk between two songs.

use std::process::Command;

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
