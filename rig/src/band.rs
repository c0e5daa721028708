//! A generated band whose beats are known exactly.

use std::f64::consts::TAU;

/// Seconds of silence before the first beat.
const LEAD_IN: f64 = 0.25;
/// The bass's notes, a bar each, in hertz.
const ROOTS: [f64; 4] = [55.0, 43.65, 65.41, 49.0];

/// What the drummer plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Groove {
    /// Kick on one and three, snare on two and four, hats on the eighths, and a crash every four bars.
    Backbeat,
    /// The same under loud open hats on the offbeats.
    LoudOffbeats,
    /// The same with every third eighth accented.
    AccentsInThrees,
    /// The same, with hats on the sixteenths from half way.
    BusierHats,
    /// Kick and snare in turn over soft hats, and nothing else.
    Plain,
    /// The same with a kick just after two, which sounds like the way into a bar line.
    Pushed,
    /// A kick on one and a snare on three, under firm hats.
    HalfTime,
    /// Kick and snare a sixteenth ahead of each beat, under hats on the sixteenths.
    Anticipated,
    /// One plain click a beat.
    Metronome,
    /// A kick (`K`), a snare (`S`) or neither on each eighth, under hats. See [`Band::playing`].
    Written(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub seconds: f64,
    /// In the bar, from 1.
    pub position: u32,
}

pub struct Recording {
    pub samples: Vec<f32>,
    pub beats: Vec<Beat>,
}

/// A drummer, and a bass and keys if asked for.
#[derive(Clone, Debug)]
pub struct Band {
    /// The tempo of each quarter note.
    tempi: Vec<f64>,
    /// The quarter notes in each bar, in turn; the last goes on repeating.
    bars: Vec<f64>,
    groove: Groove,
    players: bool,
    count_in: bool,
}

#[derive(Clone, Copy)]
enum Sound {
    Kick,
    Snare,
    /// With the seconds that it rings for.
    Cymbal(f64),
    Click,
    /// With its hertz.
    Note(f64),
}

impl Band {
    pub fn steady(bpm: f64, beats: usize) -> Self {
        Self::ramp(bpm, bpm, beats)
    }

    /// Changes tempo evenly from the first beat to the last.
    pub fn ramp(from: f64, to: f64, beats: usize) -> Self {
        let tempi = (0..beats)
            .map(|beat| from + (to - from) * beat as f64 / (beats.max(2) - 1) as f64)
            .collect();
        Self {
            tempi,
            bars: vec![4.0],
            groove: Groove::Backbeat,
            players: false,
            count_in: false,
        }
    }

    /// Goes straight on at another tempo.
    pub fn then(mut self, bpm: f64, beats: usize) -> Self {
        self.tempi.extend(vec![bpm; beats]);
        self
    }

    /// The quarter notes in each bar, in turn; the last goes on repeating. A bar of 7/8 is 3.5, and its beats are eighths.
    pub fn bars(self, bars: &[f64]) -> Self {
        Self {
            bars: bars.to_vec(),
            ..self
        }
    }

    pub fn groove(self, groove: Groove) -> Self {
        Self { groove, ..self }
    }

    /// One written bar, over and over. Its beats are its eighths.
    pub fn playing(self, bar: &'static str) -> Self {
        self.groove(Groove::Written(bar))
            .bars(&[bar.len() as f64 / 2.0])
    }

    /// Adds a bass and keys, who change chord on every bar line.
    pub fn with_players(self) -> Self {
        Self {
            players: true,
            ..self
        }
    }

    /// The first bar is only clicks.
    pub fn counted_in(self) -> Self {
        Self {
            count_in: true,
            ..self
        }
    }

    fn seconds(&self, quarters: f64) -> f64 {
        let passed = self
            .tempi
            .iter()
            .enumerate()
            .map(|(beat, bpm)| (quarters - beat as f64).clamp(0.0, 1.0) * 60.0 / bpm);
        LEAD_IN + passed.sum::<f64>()
    }

    /// What is struck `at` quarter notes into a bar that begins `start` quarter notes into the piece.
    fn sounds(&self, bar: usize, start: f64, length: f64, at: f64) -> Vec<(Sound, f64)> {
        let (on_beat, on_eighth) = (at.fract() == 0.0, (2.0 * at).fract() == 0.0);
        if self.groove == Groove::Metronome || self.count_in && bar == 0 {
            return Vec::from_iter(on_beat.then_some((Sound::Click, 0.4)));
        }
        let accented = self.groove == Groove::AccentsInThrees && (start + at) % 1.5 == 0.0;
        let busy = self.groove == Groove::Anticipated
            || self.groove == Groove::BusierHats && start > self.tempi.len() as f64 / 2.0;
        let (kick, snare) = match self.groove {
            Groove::Written(drums) => {
                let drum = on_eighth.then(|| drums.as_bytes()[(2.0 * at) as usize]);
                (drum == Some(b'K'), drum == Some(b'S'))
            }
            Groove::HalfTime => (at == 0.0, at == 2.0),
            Groove::Anticipated => (at % 2.0 == 1.75, at % 2.0 == 0.75),
            _ if length == 3.0 => (at == 0.0, on_beat && at != 0.0),
            _ => (at % 2.0 == 0.0, at % 2.0 == 1.0),
        };
        let written = matches!(self.groove, Groove::Written(_));
        let stressed = if written { kick || snare } else { on_beat };
        let (extra_kick, crashes) = match self.groove {
            Groove::Plain | Groove::HalfTime | Groove::Anticipated | Groove::Written(_) => {
                (None, false)
            }
            Groove::Pushed => (Some(1.5), false),
            _ => (Some(2.5), true),
        };
        let root = ROOTS[bar % ROOTS.len()];
        let hat = match self.groove {
            Groove::LoudOffbeats if !on_beat => (Sound::Cymbal(0.12), 0.25),
            Groove::HalfTime => (Sound::Cymbal(0.02), 0.2),
            _ if accented => (Sound::Cymbal(0.06), 0.25),
            _ => (Sound::Cymbal(0.02), if stressed { 0.07 } else { 0.05 }),
        };
        let all = [
            (kick, (Sound::Kick, if at == 0.0 { 0.5 } else { 0.36 })),
            (snare, (Sound::Snare, 0.3)),
            (Some(at) == extra_kick && length == 4.0, (Sound::Kick, 0.28)),
            (on_eighth || busy, hat),
            (
                crashes && at == 0.0 && bar % 4 == usize::from(self.count_in),
                (Sound::Cymbal(0.5), 0.1),
            ),
            (self.players && stressed, (Sound::Note(root), 0.1)),
        ];
        let chord = [4.0, 6.0, 8.0].map(|partial| {
            (
                self.players && at == 0.0,
                (Sound::Note(root * partial), 0.05),
            )
        });
        all.into_iter()
            .chain(chord)
            .filter_map(|(struck, sound)| struck.then_some(sound))
            .collect()
    }

    /// Mono audio that ends where the next beat would be. It is the same performance at any rate.
    pub fn render(&self, sample_rate: impl Into<f64>) -> Recording {
        let (rate, end) = (sample_rate.into(), self.tempi.len() as f64);
        let mut samples = vec![0.0; (self.seconds(end) * rate) as usize];
        let (mut beats, mut start) = (Vec::new(), 0.0);
        let mut voices = std::collections::HashMap::new();
        for bar in 0.. {
            let length = self.bars[bar.min(self.bars.len() - 1)];
            let in_eighths = length.fract() != 0.0 || matches!(self.groove, Groove::Written(_));
            let beat = if in_eighths { 0.5 } else { 1.0 };
            for at in (0..(4.0 * length) as u32).map(|sixteenth| f64::from(sixteenth) / 4.0) {
                if start + at >= end {
                    return Recording { samples, beats };
                }
                let seconds = self.seconds(start + at);
                if at % beat == 0.0 {
                    beats.push(Beat {
                        seconds,
                        position: (at / beat) as u32 + 1,
                    });
                }
                for (sound, gain) in self.sounds(bar, start, length, at) {
                    let voice = voices
                        .entry(sound.key())
                        .or_insert_with(|| sound.render(rate));
                    for (sample, value) in samples
                        .iter_mut()
                        .skip((seconds * rate).round() as usize)
                        .zip(&*voice)
                    {
                        *sample += value * gain as f32;
                    }
                }
            }
            start += length;
        }
        unreachable!("the piece ends before the bars run out")
    }
}

impl Sound {
    fn key(self) -> (u8, u64) {
        match self {
            Self::Kick => (0, 0),
            Self::Snare => (1, 0),
            Self::Click => (2, 0),
            Self::Cymbal(ring) => (3, ring.to_bits()),
            Self::Note(hertz) => (4, hertz.to_bits()),
        }
    }

    fn render(self, rate: f64) -> Vec<f32> {
        // Noise is made of partials below half the rate, so that it is the same sound at every rate.
        let mut random = fastrand::Rng::with_seed(u64::from(self.key().0));
        let lowest: f64 = if matches!(self, Self::Cymbal(_)) {
            2500.0
        } else {
            300.0
        };
        let mut partials: Vec<_> = (0..96)
            .map(|_| {
                (
                    lowest * (13_000.0 / lowest).powf(random.f64()),
                    TAU * random.f64(),
                )
            })
            .collect();
        partials.retain(|&(hertz, _)| hertz < 0.48 * rate);
        let noise = |t: f64| {
            partials
                .iter()
                .map(|(hertz, phase)| (TAU * hertz * t + phase).sin())
                .sum::<f64>()
                / 12.0
        };
        let ring = match self {
            Self::Kick | Self::Snare => 0.06,
            Self::Cymbal(ring) => ring,
            Self::Click => 0.006,
            Self::Note(hertz) => {
                if hertz < 100.0 {
                    0.2
                } else {
                    0.7
                }
            }
        };
        let wave = |t: f64| match self {
            Self::Kick => {
                (TAU * (50.0 * t + 2.0 * (1.0 - (-40.0 * t).exp()))).sin()
                    + 0.4 * noise(t) * (-200.0 * t).exp()
            }
            Self::Snare => 0.5 * (TAU * 190.0 * t).sin() + noise(t),
            Self::Cymbal(_) => noise(t),
            Self::Click => (TAU * 1800.0 * t).sin(),
            Self::Note(hertz) => (1..6)
                .map(f64::from)
                .map(|k| (TAU * k * hertz * t).sin() / k)
                .sum(),
        };
        (0..(6.0 * ring * rate) as usize)
            .map(|n| n as f64 / rate)
            .map(|t| (wave(t) * (-t / ring).exp()) as f32)
            .collect()
    }
}
