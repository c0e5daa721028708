//! What an audio input runs on its thread, and how the main thread knows that it does.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use super::Failure;
use crate::editor::ControlsInbox;
use crate::engine::{AudioOut, Block, Engine, Sink};
use crate::time::SampleRate;

/// How long leaving waits for Stop to go out.
const LAST_BLOCKS: Duration = Duration::from_secs(5);

/// Somewhere that audio comes from.
pub(super) trait Input {
    fn rate(&self) -> SampleRate;

    /// Runs `stage` until the result is dropped. The names are the user's, if given.
    fn start(
        self: Box<Self>,
        stage: Stage,
        input: Option<&str>,
        footswitch: Option<&str>,
    ) -> Result<Box<dyn Any>, Failure>;
}

pub(super) struct Stage {
    pub engine: Engine,
    pub vitals: Arc<Vitals>,
    controls: ControlsInbox,
}

pub(super) struct Vitals {
    blocks: AtomicU64,
    gone: AtomicBool,
    quit: Arc<AtomicBool>,
}

impl Stage {
    /// `quit` is set if the input goes away.
    pub fn new(
        engine: Engine,
        controls: ControlsInbox,
        quit: Arc<AtomicBool>,
    ) -> (Self, Arc<Vitals>) {
        let vitals = Arc::new(Vitals {
            blocks: AtomicU64::new(0),
            gone: AtomicBool::new(false),
            quit,
        });
        (
            Self {
                engine,
                vitals: vitals.clone(),
                controls,
            },
            vitals,
        )
    }

    /// Says whether the block now holds a signal of Barline's own. Real-time safe.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32], sink: &mut impl Sink) -> bool {
        let controls = self.controls.latest();
        self.engine
            .process(Block::stereo(left, right), &controls, sink);
        self.vitals.blocks.fetch_add(1, Relaxed);
        controls.routes.audio != AudioOut::Through && !controls.bypass
    }
}

impl Vitals {
    /// Safe in a signal handler.
    pub fn set_gone(&self) {
        self.gone.store(true, Relaxed);
        self.quit.store(true, Relaxed);
    }

    pub fn is_gone(&self) -> bool {
        self.gone.load(Relaxed)
    }

    /// Waits until a whole block has had the present controls, and its receivers have had it.
    pub fn wait_for_blocks(&self) {
        let (began, enough) = (Instant::now(), self.blocks.load(Relaxed) + 3);
        while self.blocks.load(Relaxed) < enough && !self.is_gone() && began.elapsed() < LAST_BLOCKS
        {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
