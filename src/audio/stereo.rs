//! Any number of interleaved channels, folded into two.

/// One block of audio. `right` stays empty for mono.
#[derive(Default)]
pub(super) struct Stereo {
    left: Vec<f32>,
    right: Vec<f32>,
    channels: usize,
}

impl Stereo {
    pub(super) fn len(&self) -> usize {
        self.left.len()
    }

    /// How many channels the block was last filled from.
    pub(super) fn channels(&self) -> usize {
        self.channels
    }

    pub(super) fn is_empty(&self) -> bool {
        self.left.is_empty()
    }

    pub(super) fn sides(&self) -> (&[f32], &[f32]) {
        (
            &self.left,
            if self.right.is_empty() {
                &self.left
            } else {
                &self.right
            },
        )
    }

    pub(super) fn channels_mut(&mut self) -> [&mut [f32]; 2] {
        [&mut self.left, &mut self.right]
    }

    pub(super) fn clear(&mut self) {
        self.left.clear();
        self.right.clear();
    }

    /// Replaces the block with the whole frames of `samples`. Beyond stereo, the channels go
    /// left and right in turn and each side is their mean, so no channel goes unheard.
    pub(super) fn fill<S: Copy>(
        &mut self,
        samples: &[S],
        channels: usize,
        value: impl Fn(S) -> f32,
    ) {
        self.clear();
        self.channels = channels;
        match channels {
            1 => self
                .left
                .extend(samples.iter().map(|&sample| value(sample))),
            2 => {
                let (frames, _) = samples.as_chunks::<2>();
                self.left.extend(frames.iter().map(|frame| value(frame[0])));
                self.right
                    .extend(frames.iter().map(|frame| value(frame[1])));
            }
            _ => {
                let gain = 1.0 / channels.div_ceil(2) as f32;
                let side = |from: &[S]| {
                    gain * from
                        .iter()
                        .step_by(2)
                        .map(|&sample| value(sample))
                        .sum::<f32>()
                };
                self.left.extend(samples.chunks_exact(channels).map(side));
                self.right.extend(
                    samples
                        .chunks_exact(channels)
                        .map(|frame| side(&frame[1..])),
                );
            }
        }
    }
}
