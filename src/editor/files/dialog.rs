//! The dialogs: which file, what became of it, and whether to save first.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::Duration;

use egui::{Align, Color32, Frame, Id, Key, Layout, Modal, ScrollArea, Stroke, Ui, vec2};

use super::job::Failure;
use super::{name_of, picker};
use crate::editor::look::button::{Button, item};
use crate::editor::look::choice::menu;
use crate::editor::look::field::text_box;
use crate::editor::look::palette::{AMBER, CARD, CORAL, LIFTED, MINT};
use crate::editor::look::style::{CORNER, GAP, ROW, scale};
use crate::editor::status::sentence;
use crate::formats::Format;

const WIDTH: f32 = 560.0;
/// How often the system's chooser is asked for its answer.
const CHOOSER_POLL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Save,
    Import,
    Export,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        self.words().0
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Save | Self::Export)
    }

    pub fn formats(self) -> impl Iterator<Item = Format> {
        Format::ALL
            .iter()
            .copied()
            .filter(move |&format| match self {
                Self::Open | Self::Import => format.reads(),
                Self::Export => format.writes(),
                Self::Save => format == Format::Json,
            })
    }

    /// The title, the button and an explanation.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Open => (
                "Open a recording or a map",
                "Open",
                "A recording opens with the map that was saved beside it, or else a new one.",
            ),
            Self::Save => (
                "Save the map",
                "Save",
                "A .json map keeps every edit and all that was heard.",
            ),
            Self::Import => (
                "Import a map",
                "Import",
                "From MIDI, DAWproject, Mixxx, rekordbox, labels or a beat list. Undo brings this map back.",
            ),
            Self::Export => (
                "Export the map",
                "Export",
                "The file's extension chooses the format.",
            ),
        }
    }
}

pub(super) struct Dialog {
    pub purpose: Purpose,
    pub track: Option<String>,
    pub failure: Option<Failure>,
    typed: String,
    /// The existing file that the user has been warned of.
    replacing: Option<PathBuf>,
    chooser: Option<Receiver<Option<PathBuf>>>,
    chose_nothing: bool,
    fresh: bool,
}

impl Dialog {
    pub fn new(purpose: Purpose, suggestion: Option<&Path>) -> Self {
        let home = || {
            std::env::home_dir()
                .unwrap_or_default()
                .join(if purpose == Purpose::Save {
                    "take.json"
                } else {
                    "take.mid"
                })
        };
        let path = suggestion
            .map(Path::to_owned)
            .or_else(|| purpose.writes().then(home));
        let typed = path
            .map(|path| path.to_string_lossy().into_owned())
            .unwrap_or_default();
        Self {
            purpose,
            track: None,
            failure: None,
            typed,
            replacing: None,
            chooser: None,
            chose_nothing: false,
            fresh: true,
        }
    }

    /// Once the user has decided: the path, or none if they cancelled.
    pub fn show(&mut self, ui: &Ui) -> Option<Option<PathBuf>> {
        if let Some(chosen) = self.chosen(ui) {
            return Some(Some(chosen));
        }
        let (title, verb, explanation) = self.purpose.words();
        let (decision, closed) = modal(ui, title, |ui| {
            ui.weak(explanation);
            let mut go = self.path_row(ui) | self.trouble(ui);
            let path = self.path();
            let warned = self.replacing.as_ref() == Some(&path);
            let cancelled = buttons(ui, |ui| {
                go |= Button::new(if warned { "Replace" } else { verb })
                    .coloured(MINT)
                    .clicked(ui);
                Button::new("Cancel").clicked(ui)
            });
            if go && self.typed.trim().is_empty() {
                self.failure = Some(Failure::new("type the file's path, or browse for it"));
            } else if go && self.purpose.writes() && !warned && path.is_file() {
                self.replacing = Some(path);
            } else if go {
                return Some(Some(path));
            }
            cancelled.then_some(None)
        });
        decision.or(closed.then_some(None))
    }

    /// The path as people paste it: perhaps in quotes, perhaps from `~`.
    fn path(&self) -> PathBuf {
        let path = Path::new(self.typed.trim().trim_matches(['"', '\'']));
        let from_home = path
            .strip_prefix("~")
            .ok()
            .zip(std::env::home_dir())
            .map(|(rest, home)| home.join(rest));
        from_home
            .or_else(|| std::path::absolute(path).ok())
            .unwrap_or_default()
    }

    /// The system chooser's answer. It has asked about replacing a file itself.
    fn chosen(&mut self, ui: &Ui) -> Option<PathBuf> {
        let answer = self.chooser.as_ref()?.try_recv();
        if answer == Err(TryRecvError::Empty) {
            ui.ctx().request_repaint_after(CHOOSER_POLL);
            return None;
        }
        let path = answer.ok().flatten();
        (self.chooser, self.chose_nothing, self.track) = (None, path.is_none(), None);
        path.inspect(|path| self.typed = path.to_string_lossy().into_owned())
    }

    /// Returns whether Enter was pressed in it.
    fn path_row(&mut self, ui: &mut Ui) -> bool {
        let entered = ui.horizontal(|ui| {
            let field = text_box(ui, "Path", &mut self.typed, WIDTH - 92.0);
            if std::mem::take(&mut self.fresh) {
                field.request_focus();
            }
            if field.changed() {
                (self.failure, self.track) = (None, None);
            }
            if Button::new("Browse…")
                .enabled(self.chooser.is_none())
                .clicked(ui)
            {
                self.chooser = Some(picker::pick(self.purpose, &self.path()));
            }
            field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
        });
        if self.purpose == Purpose::Export {
            let shown = Format::of(&self.path()).map_or("Choose a format", Format::name);
            menu(ui, Button::menu("Format").text(shown), |ui| {
                for format in self.purpose.formats() {
                    let extension = format.extensions()[0];
                    if item(ui, format.name(), &format!(".{extension}")) {
                        self.typed = self
                            .path()
                            .with_extension(extension)
                            .to_string_lossy()
                            .into_owned();
                    }
                }
            });
        }
        entered.inner
    }

    /// Says what stands in the way. Returns whether the user has just chosen a track.
    fn trouble(&mut self, ui: &mut Ui) -> bool {
        if self.chose_nothing {
            ui.weak(
                "No file was chosen. If no chooser appeared, this system has none: type the path.",
            );
        }
        if let Some(path) = self.replacing.as_ref().filter(|&path| *path == self.path()) {
            ui.colored_label(AMBER, format!("{} exists already.", name_of(path)));
        }
        let Some(failure) = &self.failure else {
            return false;
        };
        if failure.tracks.is_empty() {
            ui.colored_label(CORAL, sentence(&failure.to_string()));
            return false;
        }
        ui.colored_label(AMBER, "This file holds several tracks. Which one?");
        let mut wanted = self.track.clone().unwrap_or_default();
        text_box(ui, "Find a track", &mut wanted, WIDTH);
        let lower = wanted.to_lowercase();
        let tracks: Vec<_> = failure
            .tracks
            .iter()
            .filter(|track| track.to_lowercase().contains(&lower))
            .collect();
        let (row, mut picked) = (ROW * scale(ui), None);
        ScrollArea::vertical()
            .max_height(5.0 * row)
            .min_scrolled_height(5.0 * row)
            .show_rows(ui, row, tracks.len(), |ui, shown| {
                for &track in &tracks[shown] {
                    if ui
                        .add_sized(
                            vec2(ui.available_width(), row),
                            egui::Button::new(track).right_text("").truncate(),
                        )
                        .clicked()
                    {
                        picked = Some(track.clone());
                    }
                }
            });
        let chose = picked.is_some();
        self.track = picked.or(Some(wanted).filter(|wanted| !wanted.is_empty()));
        chose
    }
}

pub(super) enum Answer {
    Save,
    Discard,
    Stay,
}

pub(super) fn unsaved(ui: &Ui) -> Option<Answer> {
    let (answer, closed) = modal(ui, "Save the edits?", |ui| {
        ui.weak("The map has changed since it was opened or saved.");
        buttons(ui, |ui| {
            let save = Button::new("Save")
                .coloured(MINT)
                .clicked(ui)
                .then_some(Answer::Save);
            let stay = Button::new("Keep editing")
                .clicked(ui)
                .then_some(Answer::Stay);
            let discard = Button::new("Discard")
                .coloured(CORAL)
                .clicked(ui)
                .then_some(Answer::Discard);
            save.or(stay).or(discard)
        })
    });
    answer.or(closed.then_some(Answer::Stay))
}

/// Returns whether it has been read.
pub(super) fn report(ui: &Ui, message: &str, warnings: &[String]) -> bool {
    let (read, closed) = modal(ui, "Done, with warnings", |ui| {
        ui.weak(message);
        ScrollArea::vertical()
            .max_height(240.0 * scale(ui))
            .show(ui, |ui| {
                for warning in warnings {
                    ui.colored_label(AMBER, sentence(warning));
                }
            });
        buttons(ui, |ui| Button::new("OK").coloured(MINT).clicked(ui))
    });
    read || closed
}

/// Returns what `add` does, and whether Escape or a click beside the dialog closed it.
fn modal<R>(ui: &Ui, title: &str, add: impl FnOnce(&mut Ui) -> R) -> (R, bool) {
    let scale = scale(ui);
    let frame = Frame::new()
        .fill(CARD)
        .stroke(Stroke::new(1.0, LIFTED))
        .corner_radius(2.0 * CORNER * scale)
        .inner_margin(2.0 * GAP * scale);
    let modal = Modal::new(Id::unique(title))
        .frame(frame)
        .backdrop_color(Color32::from_black_alpha(170));
    let shown = modal.show(ui.ctx(), |ui| {
        ui.set_width(WIDTH * scale);
        ui.spacing_mut().item_spacing.y = GAP * scale;
        ui.heading(title);
        add(ui)
    });
    let closed = shown.should_close();
    (shown.inner, closed)
}

/// The last row of a dialog, from the right.
fn buttons<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let size = vec2(ui.available_width(), ROW * scale(ui));
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), add)
        .inner
}
