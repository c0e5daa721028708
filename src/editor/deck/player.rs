//! The audio thread of `barline open`: the song, through the engine for its click.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rtrb::{Consumer, RingBuffer};

use super::{Deck, NONE, Song};
use crate::editor::{ControlsInbox, OwnDesk};
use crate::engine::{AudioOut, Block, Controls, Engine, Source, Transport};
use crate::take::Take;
use crate::time::{Frames, SampleRate, Seconds};

/// The song's level under the click, so that the two together do not clip.
const UNDER_CLICK: f32 = 0.5;

pub(crate) struct Player {
    deck: Arc<Deck>,
    engine: Engine,
    controls: ControlsInbox,
    rate: SampleRate,
    songs: Consumer<Arc<Song>>,
    song: Option<Arc<Song>>,
    /// In samples of the output.
    position: i64,
}

impl Player {
    /// A player of `take`'s map with the click on, and the editor's two ways to it.
    pub fn new(rate: SampleRate, take: &Take) -> (Self, Arc<OwnDesk>, Arc<Deck>) {
        let mut engine = Engine::new(rate);
        take.connect(engine.feed());
        let mut controls = Controls {
            source: Source::Map,
            ..Controls::default()
        };
        controls.routes.audio = AudioOut::Click;
        let (desk, controls) = OwnDesk::new(&mut engine, controls);
        let (queue, songs) = RingBuffer::new(4);
        let deck = Arc::new(Deck::new(queue));
        (
            Self {
                deck: Arc::clone(&deck),
                engine,
                controls,
                rate,
                songs,
                song: None,
                position: 0,
            },
            desk,
            deck,
        )
    }

    /// Fills two channels of equal length. Real-time safe.
    pub fn render(&mut self, mut left: &mut [f32], mut right: &mut [f32]) {
        while let Ok(song) = self.songs.pop() {
            self.song = Some(song);
        }
        let controls = self.controls.latest();
        self.position = self
            .sample(self.deck.seek.swap(NONE, Relaxed))
            .unwrap_or(self.position);
        while !left.is_empty() {
            let ahead = self.cue();
            let frames = ahead.map_or(left.len(), |ahead| left.len().min(ahead));
            let Some((now_left, now_right)) = left
                .split_off_mut(..frames)
                .zip(right.split_off_mut(..frames))
            else {
                return;
            };
            self.play(now_left, now_right, ahead.is_some(), &controls);
            if ahead == Some(frames) && self.cycle().is_none() {
                self.deck.set_playing(false);
            }
        }
    }

    /// Goes to where playing must carry on, and says for how many samples it may, if at all.
    fn cue(&mut self) -> Option<usize> {
        if !self.deck.is_playing() {
            return None;
        }
        let cycle = self.cycle();
        let (start, end) =
            cycle.unwrap_or((0, self.sample(self.deck.end.load(Relaxed)).unwrap_or(0)));
        if self.position >= end || (cycle.is_some() && self.position < start) {
            self.position = start;
        }
        let ahead = usize::try_from(end - self.position)
            .ok()
            .filter(|&ahead| ahead > 0);
        if ahead.is_none() {
            self.deck.set_playing(false);
        }
        ahead
    }

    fn play(&mut self, left: &mut [f32], right: &mut [f32], playing: bool, controls: &Controls) {
        let time = |sample: i64| self.rate.seconds(Frames(sample as f64));
        let gain = if controls.routes.audio == AudioOut::Click {
            UNDER_CLICK
        } else {
            1.0
        };
        let song = self.song.as_ref().filter(|_| playing);
        for (sample, (left, right)) in (self.position..).zip(left.iter_mut().zip(right.iter_mut()))
        {
            [*left, *right] = song.map_or([0.0; 2], |song| {
                song.at(time(sample)).map(|value| value * gain)
            });
        }
        let transport = if playing {
            Transport::playing
        } else {
            Transport::stopped
        }(time(self.position));
        self.position += if playing { left.len() as i64 } else { 0 };
        self.engine
            .process(Block::stereo(left, right).at(transport), controls, &mut ());
    }

    fn cycle(&self) -> Option<(i64, i64)> {
        let [start, end] = [0, 1].map(|edge| self.sample(self.deck.cycle[edge].load(Relaxed)));
        start.zip(end).filter(|(start, end)| start < end)
    }

    fn sample(&self, seconds: f64) -> Option<i64> {
        (!seconds.is_nan()).then(|| self.rate.frames(Seconds(seconds)).0.round() as i64)
    }
}
