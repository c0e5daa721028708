//! The system's audio output. Where there is none, or it goes away, a thread keeps time instead.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    Device, ErrorKind, FromSample, OutputCallbackInfo, SampleFormat, SizedSample, Stream,
    SupportedStreamConfig,
};

use crate::editor::{Deck, Player};
use crate::time::{SampleRate, Seconds};

/// The most samples rendered at a time.
const BLOCK: usize = 512;
/// The rate of an output that nobody hears.
const SILENT_HERTZ: f64 = 48_000.0;
/// How often the silent thread catches up.
const SILENT_INTERVAL: Duration = Duration::from_millis(10);

/// The default output device, or why there is none.
pub(super) struct Output(Result<(Device, SupportedStreamConfig), String>);

/// Plays until it is dropped.
pub(super) struct Speaker {
    _stream: Option<Stream>,
    _stand_in: Sender<()>,
}

impl Output {
    pub fn find() -> Self {
        let device = cpal::default_host()
            .default_output_device()
            .ok_or("there is no audio output".to_owned());
        Self(device.and_then(|device| {
            let config = device
                .default_output_config()
                .map_err(|error| format!("the audio output cannot be opened ({error})"))?;
            Ok((device, config))
        }))
    }

    pub fn rate(&self) -> SampleRate {
        SampleRate::clamped(
            self.0
                .as_ref()
                .map_or(SILENT_HERTZ, |(_, config)| config.sample_rate().into()),
        )
    }

    /// Also returns why no device plays, if none does.
    pub fn play(self, player: Player, deck: &Arc<Deck>) -> io::Result<(Speaker, Option<String>)> {
        let (rate, player) = (self.rate(), Arc::new(Mutex::new(player)));
        let stream = self.0.and_then(|(device, config)| {
            let build = match config.sample_format() {
                SampleFormat::I16 => stream::<i16>,
                SampleFormat::I24 => stream::<cpal::I24>,
                SampleFormat::I32 => stream::<i32>,
                _ => stream::<f32>,
            };
            build(&device, &config, Arc::clone(&player), deck)
                .map_err(|error| format!("the audio output cannot be started ({error})"))
        });
        let trouble = stream
            .as_ref()
            .err()
            .cloned()
            .inspect(|_| deck.set_silent());
        let (keep, kept) = mpsc::channel();
        let deck = Arc::clone(deck);
        thread::Builder::new()
            .name("barline-silent".into())
            .spawn(move || {
                let (mut then, mut owed) = (Instant::now(), 0.0);
                while kept.recv_timeout(SILENT_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let passed = std::mem::replace(&mut then, Instant::now());
                    if deck.is_silent() {
                        // After a suspension it goes on from where it was.
                        owed += rate
                            .frames(Seconds((then - passed).as_secs_f64().min(1.0)))
                            .0;
                        render(&player, owed as usize, |_, _| {});
                        owed = owed.fract();
                    }
                }
            })?;
        Ok((
            Speaker {
                _stream: stream.ok(),
                _stand_in: keep,
            },
            trouble,
        ))
    }
}

/// Hands `take` each of so many frames with its index. Real-time safe: only one thread plays at a
/// time, and nobody waits for the lock.
fn render(player: &Mutex<Player>, frames: usize, mut take: impl FnMut(usize, [f32; 2])) {
    let Ok(mut player) = player.try_lock() else {
        return;
    };
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    for start in (0..frames).step_by(BLOCK) {
        let length = BLOCK.min(frames - start);
        player.render(&mut left[..length], &mut right[..length]);
        (0..length).for_each(|index| take(start + index, [left[index], right[index]]));
    }
}

fn stream<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: &SupportedStreamConfig,
    player: Arc<Mutex<Player>>,
    deck: &Arc<Deck>,
) -> Result<Stream, cpal::Error> {
    let channels = usize::from(config.channels()).max(1);
    let (timed, failed) = (Arc::clone(deck), Arc::clone(deck));
    let fill = move |samples: &mut [T], info: &OutputCallbackInfo| {
        let stamp = info.timestamp();
        timed.set_latency(Seconds(
            stamp.playback.duration_since(stamp.callback).as_secs_f64(),
        ));
        samples.fill(T::EQUILIBRIUM);
        render(&player, samples.len() / channels, |index, [left, right]| {
            let pair = if channels == 1 {
                [(left + right) / 2.0; 2]
            } else {
                [left, right]
            };
            for (sample, value) in samples[index * channels..][..channels].iter_mut().zip(pair) {
                *sample = T::from_sample(value.clamp(-1.0, 1.0));
            }
        });
    };
    let fail = move |error: cpal::Error| {
        if matches!(
            error.kind(),
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated
        ) {
            failed.set_silent();
        }
    };
    let stream = device.build_output_stream(config.config(), fill, fail, None)?;
    stream.play()?;
    Ok(stream)
}
