//! The simplest of drum machines, programmed sample by sample.

use std::f64::consts::TAU;

use rig::band::{Band, Groove, Recording};

use crate::stage::RATE;

/// Where the machine is in its pattern.
pub struct Moment {
    pub beats: f64,
    period: f64,
    /// White noise within a half of zero, and the same with its bass taken out.
    pub noise: f64,
    pub hiss: f64,
}

impl Moment {
    /// Seconds since the last of the notes that come every so many beats.
    pub fn age(&self, every: f64) -> f64 {
        self.beats % every * self.period
    }

    /// The envelope of those notes, which falls to 1/e in so many seconds.
    pub fn fade(&self, every: f64, seconds: f64) -> f64 {
        (-self.age(every) / seconds).exp()
    }

    /// A sine on each beat.
    pub fn ping(&self, hertz: f64) -> f64 {
        (TAU * hertz * self.age(1.0)).sin() * self.fade(1.0, 0.04)
    }

    /// One whose sample is cut off badly.
    pub fn popping_click(&self) -> f64 {
        let pop = ((self.age(1.0) - 0.35) * RATE).abs() < 0.5;
        0.4 * self.ping(800.0) + 0.3 * f64::from(pop)
    }

    /// A sine for a kick and noise for a snare, in turn.
    pub fn backbeat(&self) -> f64 {
        if self.beats % 2.0 < 1.0 {
            0.5 * self.ping(55.0)
        } else {
            0.6 * self.noise * self.fade(1.0, 0.04)
        }
    }
}

pub fn programmed(bpm: f64, beats: usize, sample: impl Fn(&Moment) -> f64) -> Recording {
    let mut take = Band::steady(bpm, beats)
        .groove(Groove::Metronome)
        .render(RATE);
    let (mut random, mut last) = (fastrand::Rng::with_seed(1), 0.0);
    let (first, period) = ((take.beats[0].seconds * RATE) as usize, 60.0 / bpm);
    for (index, out) in take.samples[first..].iter_mut().enumerate() {
        let noise = random.f64() - 0.5;
        *out = sample(&Moment {
            beats: index as f64 / RATE / period,
            period,
            noise,
            hiss: (noise - last) / 2.0,
        }) as f32;
        last = noise;
    }
    take
}
