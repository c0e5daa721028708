//! The editor without a window, for the benchmark.

use egui::{Context, Event, Pos2, Rangef, RawInput, Rect, Vec2};

use super::axis::TimeAxis;
use super::{Editor, Player, View};
use crate::engine::Settings;
use crate::follow::Audition;
use crate::listen::{Evidence, Listener};
use crate::map::TempoMap;
use crate::take::Take;
use crate::time::{SampleRate, Seconds};

/// The map view of a long take.
pub struct Headless {
    editor: Editor,
    ctx: Context,
}

impl Headless {
    /// Analyses mono audio, played over and over for `length`.
    pub fn analysing(samples: &[f32], rate: SampleRate, length: Seconds) -> Self {
        let mut evidence = Vec::new();
        Listener::new(rate).gather(samples, samples, &mut evidence);
        let frames = (length.0 * Evidence::PER_SECOND as f64) as usize;
        let take = Take::new();
        let heard = Audition {
            evidence: evidence.into_iter().cycle().take(frames).collect(),
            bar_lines: Vec::new(),
        };
        take.analyse(heard, Settings::default());
        take.flush();
        let (_, desk, _) = Player::new(rate, &take);
        let (mut editor, ctx) = (Editor::new(desk, take), Context::default());
        editor.opened(&ctx);
        editor.view = View::Map;
        Self { editor, ctx }
    }

    /// How many regions the map has.
    pub fn regions(&self) -> usize {
        self.editor.take.snapshot().map.regions().len()
    }

    /// Puts another map over the same evidence. Returns whether the take accepted it.
    pub fn replace(&self, map: TempoMap) -> bool {
        self.editor.take.replace(map).is_ok()
    }

    /// Zooms and scrolls.
    pub fn look_at(&mut self, start: Seconds, length: Seconds) {
        self.editor.timeline.axis = Some(TimeAxis {
            start,
            length,
            across: Rangef::NOTHING,
        });
    }

    /// Builds a frame as far as its triangles, and returns how many there are.
    pub fn frame(&mut self, size: Vec2, events: Vec<Event>) -> usize {
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)),
            events,
            ..RawInput::default()
        };
        let mut output = self.ctx.run_ui(input, |ui| self.editor.ui(ui));
        let meshes = self
            .ctx
            .tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        output.drop_without_applying_deltas();
        let triangles = meshes.iter().map(|clipped| match &clipped.primitive {
            egui::epaint::Primitive::Mesh(mesh) => mesh.indices.len() / 3,
            egui::epaint::Primitive::Callback(_) => 0,
        });
        triangles.sum()
    }
}
