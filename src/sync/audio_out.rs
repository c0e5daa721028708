//! The audio output: the input, a click, pulses or phase ramps.

use super::click::Click;
use super::pulses::Pulses;
use super::routes::Route;
use super::{AudioOut, Head, Routes, Span, Window};
use crate::time::SampleRate;

#[derive(Debug)]
pub(crate) struct AudioRoute {
    rate: SampleRate,
    head: Head,
    mode: AudioOut,
    click: Click,
    pulses: Pulses,
}

impl AudioRoute {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            head: Head::default(),
            mode: AudioOut::Through,
            click: Click::new(rate),
            pulses: Pulses::default(),
        }
    }

    /// Writes `window`'s part of the block. In mono, `right` is empty.
    pub fn play(&mut self, window: &Window, routes: &Routes, left: &mut [f32], right: &mut [f32]) {
        if std::mem::replace(&mut self.mode, routes.audio) != routes.audio {
            self.hush();
        }
        let offset = routes.offset(Route::Audio, self.rate);
        self.head.read(window, offset, |span| {
            let mut channels = [&mut *left, &mut *right]
                .map(|channel| channel.get_mut(span.samples()).unwrap_or_default());
            match routes.audio {
                AudioOut::Through => {}
                AudioOut::Click => {
                    if !routes.click_mixed {
                        channels.iter_mut().for_each(|channel| channel.fill(0.0));
                    }
                    self.click.play(
                        span,
                        10_f32.powf(routes.click_level_db.min(0.0) / 20.0),
                        channels,
                    );
                }
                AudioOut::Pulses => {
                    self.pulses
                        .play(span, routes.pulse_rate, routes.relocate, channels)
                }
                AudioOut::Phase => write_phases(span, channels),
            }
        });
    }

    pub fn hush(&mut self) {
        self.head.lift();
        self.click.hush();
        self.pulses = Pulses::default();
    }
}

fn write_phases(span: &Span, channels: [&mut [f32]; 2]) {
    let line = span.beating().line;
    for (side, channel) in channels.into_iter().enumerate() {
        for (sample, value) in (span.start..).zip(channel) {
            *value = line.map_or(0.0, |line| {
                line.phases(line.position(sample as f64))[side] as f32
            });
        }
    }
}
