//! The editor, driven by clicks, drags and keys, over a real engine and take.

mod files;
mod grid;
mod live;
mod tempo;
mod workflows;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rig::band::Band;
use tempfile::TempDir;

use super::axis::TimeAxis;
use super::moment::extent;
use super::{DEFAULT_SIZE, Desk, Editor, Opening, OwnDesk, Player};
use crate::map::{PlacedBeat, Source, TempoMap};
use crate::take::Take;
use crate::time::{SampleRate, Seconds};

const HERTZ: u32 = 22_050;
/// Short enough for two clicks in a row to be a double click.
const FRAME_SECONDS: f32 = 0.02;

/// The application, with the test in place of its window and its loudspeaker.
struct Studio {
    ui: Harness<'static, Editor>,
    player: Player,
    desk: Arc<OwnDesk>,
    take: Take,
    folder: TempDir,
}

fn harness(editor: Editor) -> Harness<'static, Editor> {
    let builder = Harness::builder()
        .with_size(DEFAULT_SIZE)
        .with_step_dt(FRAME_SECONDS)
        .with_max_steps(30);
    let builder = builder.with_context_setup(super::look::style::install_fonts);
    builder.build_ui_state(|ui, editor: &mut Editor| editor.ui(ui), editor)
}

/// A map of 4/4 as the analyser would leave it.
fn heard(times: impl IntoIterator<Item = f64>) -> TempoMap {
    let beats: Vec<_> = times
        .into_iter()
        .map(|time| PlacedBeat::new(Seconds(time), None))
        .collect();
    TempoMap::from_beats(&beats, Source::Analyser).unwrap()
}

fn write_wav(path: &Path, samples: &[f32]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: HERTZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create(path, spec).unwrap();
    samples
        .iter()
        .for_each(|&sample| wav.write_sample(sample).unwrap());
    wav.finalize().unwrap();
}

impl Studio {
    fn opening(folder: TempDir, file: Option<&Path>) -> Self {
        let take = Take::new();
        let (player, desk, deck) = Player::new(SampleRate::clamped(HERTZ.into()), &take);
        let opening = file.map(|file| Opening::check(file, None, None).unwrap());
        let ui = harness(Editor::application(
            desk.clone(),
            take.clone(),
            deck,
            opening,
        ));
        let mut studio = Self {
            ui,
            player,
            desk,
            take,
            folder,
        };
        studio.wait();
        studio
    }

    fn empty() -> Self {
        Self::opening(TempDir::new().unwrap(), None)
    }

    /// Eight bars at 120 BPM from time zero, with no audio.
    fn steady() -> Self {
        let mut studio = Self::empty();
        studio.replace(heard((0..32).map(|beat| 0.5 * f64::from(beat))));
        studio
    }

    /// `song.wav`, opened and analysed, and the beats that were really played.
    fn with(band: &Band) -> (Self, Vec<rig::band::Beat>) {
        let (folder, recording) = (TempDir::new().unwrap(), band.render(HERTZ));
        let path = folder.path().join("song.wav");
        write_wav(&path, &recording.samples);
        (Self::opening(folder, Some(&path)), recording.beats)
    }

    fn replace(&mut self, map: TempoMap) {
        self.take.replace(map).unwrap();
        self.settle();
    }

    fn map(&self) -> Arc<TempoMap> {
        Arc::clone(&self.take.snapshot().map)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn settle(&mut self) {
        self.ui.run_steps(3);
    }

    /// Draws on until the files and the take's worker are done.
    fn wait(&mut self) {
        while self.ui.state().files.working().is_some() {
            std::thread::sleep(Duration::from_millis(20));
            self.ui.step();
        }
        self.take.flush();
        self.settle();
    }

    /// Runs the audio for so many seconds, and returns its left channel.
    fn play(&mut self, seconds: f64) -> Vec<f32> {
        let mut left = vec![0.0; (seconds * f64::from(HERTZ)) as usize];
        for block in left.chunks_mut(256) {
            self.player.render(block, &mut [0.0; 256][..block.len()]);
        }
        left
    }

    fn click(&mut self, name: &str) {
        self.ui.get_all_by_label(name).next_back().unwrap().click();
        self.settle();
    }

    fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.click(item);
    }

    fn type_in(&mut self, name: &str, text: &str) {
        self.ui.get_by_role_and_label(Role::TextInput, name).focus();
        self.settle();
        self.ui.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.ui.event(Event::Text(text.into()));
        self.press(Key::Enter);
    }

    fn press(&mut self, key: Key) {
        self.ui.key_press(key);
        self.settle();
    }

    fn shows(&self, text: &str) -> bool {
        self.ui.query_all_by_label_contains(text).next().is_some()
    }

    fn lane(&self, name: &str) -> Rect {
        self.ui.get_by_label(name).rect()
    }

    /// The point at a time in a lane, a share of the way down it.
    fn at(&self, lane: &str, seconds: f64, down: f32) -> Pos2 {
        let (rect, zoomed) = (self.lane(lane), self.ui.state().timeline.axis);
        let axis = zoomed
            .unwrap_or_else(|| TimeAxis::fitting(&extent(&self.take.snapshot()), rect.x_range()));
        pos2(axis.x(Seconds(seconds)), rect.top() + down * rect.height())
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.ui.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    /// Clicks once or twice, too long after any earlier click to count with it.
    fn clicks(&mut self, count: usize, pos: Pos2) {
        self.ui.input_mut().time = Some(self.ui.ctx.input(|input| input.time) + 1.0);
        self.ui.hover_at(pos);
        for _ in 0..count {
            self.button(pos, true);
            self.button(pos, false);
        }
        self.settle();
        self.ui.input_mut().time = None;
    }

    /// Presses at the first point and moves through the others, without letting go.
    fn hold(&mut self, path: &[Pos2]) {
        self.ui.hover_at(path[0]);
        self.button(path[0], true);
        for leg in path.windows(2) {
            (1..=4).for_each(|quarter| self.ui.hover_at(leg[0].lerp(leg[1], quarter as f32 / 4.0)));
        }
        self.settle();
    }

    fn drag(&mut self, path: &[Pos2]) {
        self.hold(path);
        self.button(path[path.len() - 1], false);
        self.settle();
    }

    fn drag_in(&mut self, lane: &str, down: f32, from: f64, to: f64) {
        self.drag(&[self.at(lane, from, down), self.at(lane, to, down)]);
    }

    fn put_cursor(&mut self, seconds: f64) {
        self.clicks(1, self.at("Ruler", seconds, 0.5));
    }

    fn tempo_at(&self, seconds: f64) -> f64 {
        let map = self.map();
        map.tempo_at(map.quarters_at(Seconds(seconds)).unwrap())
            .unwrap()
            .get()
    }

    fn downbeats(&self) -> Vec<f64> {
        self.map()
            .beats()
            .filter(|beat| beat.position == 1)
            .map(|beat| (beat.time.0 * 100.0).round() / 100.0)
            .collect()
    }
}
