//! `barline follow`: the live engine over a file. Each beat is printed as it would have been sent.

use std::io::{self, Write};
use std::path::PathBuf;

use super::{Failure, tell, warn};
use crate::audio::AudioFile;
use crate::engine::{Beat, Block, Controls, Engine, Midi, Response, Settings, Sink};
use crate::time::{Frames, SampleRate, Seconds};

#[derive(clap::Args)]
pub(super) struct Args {
    /// WAV, FLAC, MP3, Ogg, AIFF or AAC
    audio: PathBuf,
    #[command(flatten)]
    following: Following,
}

/// The follower's settings, as flags.
#[derive(clap::Args)]
pub(super) struct Following {
    /// How readily the clock changes tempo inside a bar
    #[arg(long, value_enum, ignore_case = true, default_value_t = Readiness::Adaptive)]
    response: Readiness,
    #[command(flatten)]
    music: super::music::Music,
    /// How long the clock runs on in a break, or "forever"
    #[arg(long, value_name = "SECONDS", value_parser = coast, default_value = "30")]
    coast: Seconds,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Readiness {
    /// One tempo a bar, always
    Bar,
    /// One tempo a bar, unless a beat would be audibly off
    Adaptive,
    /// A new tempo whenever there is news, for rubato
    Beat,
}

impl Following {
    pub(super) fn settings(&self) -> Result<Settings, Failure> {
        Ok(Settings {
            response: match self.response {
                Readiness::Bar => Response::Bar,
                Readiness::Adaptive => Response::Adaptive,
                Readiness::Beat => Response::Beat,
            },
            coast: self.coast.0.is_finite().then_some(self.coast),
            ..self.music.settings()?
        })
    }
}

fn coast(text: &str) -> Result<Seconds, &'static str> {
    let seconds = match text {
        "forever" => Some(f64::INFINITY),
        _ => text.replace(',', ".").parse().ok(),
    };
    (seconds.filter(|&seconds| seconds >= 0.0).map(Seconds))
        .ok_or("give seconds from 0 up, or \"forever\"")
}

/// What one block sent.
#[derive(Default)]
struct Sent {
    beats: Vec<Beat>,
    transport: Vec<(usize, &'static str)>,
}

impl Sink for Sent {
    fn midi(&mut self, index: usize, message: Midi) -> bool {
        match message {
            Midi::Start => self.transport.push((index, "Start")),
            Midi::Stop => self.transport.push((index, "Stop")),
            Midi::Continue => self.transport.push((index, "Continue")),
            _ => {}
        }
        true
    }

    fn beat(&mut self, beat: Beat) {
        self.beats.push(beat);
    }
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let controls = Controls {
        follow: args.following.settings()?,
        ..Controls::default()
    };
    let mut audio = AudioFile::open(&args.audio)?;
    let rate = audio.sample_rate();
    let (mut engine, mut sent, mut out) = (Engine::new(rate), Sent::default(), io::stdout().lock());
    let (mut played, mut beats) = (0, 0);
    while let Some([left, right]) = audio.next_channels()? {
        let block = match right {
            [] => Block::mono(left),
            _ => Block::stereo(left, right),
        };
        engine.process(block, &controls, &mut sent);
        for (index, message) in sent.transport.drain(..) {
            let at = seconds(rate, played + index as u64);
            tell(format_args!("{message} at {at:.3} s"));
        }
        for beat in sent.beats.drain(..) {
            writeln!(out, "{:.6}\t{}", seconds(rate, beat.sample), beat.position)?;
            beats += 1;
        }
        played += left.len() as u64;
    }
    audio.warning().iter().for_each(warn);
    if beats == 0 {
        warn(format_args!(
            "no pulse was heard in {}",
            args.audio.display()
        ));
    }
    Ok(())
}

fn seconds(rate: SampleRate, sample: u64) -> f64 {
    rate.seconds(Frames(sample as f64)).0
}
