//! Import and export, and in the application opening and saving too.

mod dialog;
mod job;
mod opening;
mod picker;
mod transfer;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, Modifiers, Ui, ViewportCommand};

pub(crate) use opening::Opening;

use super::Deck;
use super::look::button::{Button, item};
use super::look::choice::menu;
use super::moment::{Moment, pressed};
use crate::formats::Format;
use crate::map::TempoMap;
use crate::take::{Snapshot, Take};
use dialog::{Answer, Dialog, Purpose};
use job::{Done, Job};

/// The files that the application has open.
#[derive(Clone, Default)]
struct Document {
    audio: Option<PathBuf>,
    /// Where the map is saved.
    home: Option<PathBuf>,
    /// The file that gives it its name.
    origin: Option<PathBuf>,
    /// The map as it was opened or last saved.
    saved: Arc<TempoMap>,
}

/// What would discard edits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leaving {
    Quit,
    Open,
}

#[derive(Default)]
pub(super) struct Files {
    document: Document,
    dialog: Option<Dialog>,
    /// The work under way, and the dialog to go back to if it fails.
    job: Option<(Job, Dialog)>,
    /// What the user is being asked to save before, and what comes after the save under way.
    asking: Option<Leaving>,
    after_saving: Option<Leaving>,
    discarding: bool,
    /// A finished job's message and warnings, until they have been read.
    report: Option<(String, Vec<String>)>,
}

impl Files {
    pub fn open(&mut self, opening: Opening, take: &Take, deck: &Arc<Deck>) {
        let (take, deck) = (take.clone(), Arc::clone(deck));
        let dialog = Dialog::new(Purpose::Open, Some(opening.path()));
        self.job = Some((
            Job::start("Opening", move |progress| {
                opening.finish(&take, &deck, progress)
            }),
            dialog,
        ));
    }

    /// The name and progress of the work under way.
    pub fn working(&self) -> Option<(&str, Option<f32>)> {
        self.job.as_ref().map(|(job, _)| job.progress())
    }

    /// The open file's name, and whether its map has unsaved edits.
    pub fn title(&self, kept: &Snapshot) -> Option<(String, bool)> {
        Some((
            name_of(self.document.origin.as_ref()?),
            self.is_edited(kept),
        ))
    }

    pub fn may_quit(&mut self, kept: &Snapshot) -> bool {
        let may = self.discarding || !self.is_edited(kept);
        self.asking = (!may).then_some(Leaving::Quit);
        may
    }

    fn is_edited(&self, kept: &Snapshot) -> bool {
        let (saved, opening) = (
            &self.document.saved,
            matches!(&self.job, Some((_, dialog)) if dialog.purpose == Purpose::Open),
        );
        !(opening || Arc::ptr_eq(saved, &kept.map) || *saved == kept.map)
    }

    pub fn menu(&mut self, ui: &mut Ui, moment: &mut Moment) {
        #[derive(Clone, Copy)]
        enum Command {
            Ask(Purpose),
            Save,
            Leave(Leaving),
        }
        let all = [
            (Command::Leave(Leaving::Open), "Open…", Some(Key::O)),
            (Command::Save, "Save", Some(Key::S)),
            (Command::Ask(Purpose::Save), "Save as…", None),
            (Command::Ask(Purpose::Import), "Import…", Some(Key::I)),
            (Command::Ask(Purpose::Export), "Export…", Some(Key::E)),
            (Command::Leave(Leaving::Quit), "Quit", Some(Key::Q)),
        ];
        let offered = if moment.deck.is_some() {
            &all[..]
        } else {
            &all[3..5]
        };
        let keyed = |key: Option<Key>| key.is_some_and(|key| pressed(ui, Modifiers::COMMAND, key));
        let mut chosen = offered
            .iter()
            .find(|(_, _, key)| keyed(*key))
            .map(|(command, ..)| *command);
        menu(ui, Button::menu("File").enabled(self.job.is_none()), |ui| {
            for &(command, name, key) in offered {
                let keys = key.map(|key| {
                    ui.ctx()
                        .format_shortcut(&egui::KeyboardShortcut::new(Modifiers::COMMAND, key))
                });
                if item(ui, name, &keys.unwrap_or_default()) {
                    chosen = Some(command);
                }
            }
        });
        match chosen.filter(|_| self.job.is_none()) {
            Some(Command::Ask(purpose)) => self.ask(purpose),
            Some(Command::Save) => self.save(moment),
            Some(Command::Leave(leaving)) if self.is_edited(moment.kept) => {
                self.asking = Some(leaving)
            }
            Some(Command::Leave(leaving)) => self.leave(ui, leaving),
            None => {}
        }
    }

    /// Shows whichever dialog is open. Returns whether another map has just come in.
    pub fn show(&mut self, ui: &Ui, moment: &mut Moment) -> bool {
        let replaced = self.finish_job(ui, moment);
        if let Some((message, warnings)) = &self.report {
            if dialog::report(ui, message, warnings) {
                self.report = None;
            }
        } else if let Some(leaving) = self.asking {
            let Some(answer) = dialog::unsaved(ui) else {
                return replaced;
            };
            self.asking = None;
            match answer {
                Answer::Save => {
                    self.after_saving = Some(leaving);
                    self.save(moment);
                }
                Answer::Discard => self.leave(ui, leaving),
                Answer::Stay => {}
            }
        } else if let Some(mut dialog) = self.dialog.take() {
            match dialog.show(ui) {
                None => self.dialog = Some(dialog),
                Some(Some(path)) => self.start(path, dialog, moment),
                Some(None) => self.after_saving = None,
            }
        }
        replaced
    }

    fn ask(&mut self, purpose: Purpose) {
        let origin = self.document.origin.as_deref();
        let suggestion = match purpose {
            Purpose::Save => self
                .document
                .home
                .clone()
                .or(origin.map(opening::map_beside)),
            Purpose::Export => origin.map(|origin| {
                let is_midi = Format::of(origin) == Some(Format::Midi);
                opening::named_after(origin, if is_midi { "tempo.mid" } else { "mid" })
            }),
            Purpose::Open | Purpose::Import => None,
        };
        self.dialog = Some(Dialog::new(purpose, suggestion.as_deref()));
    }

    fn save(&mut self, moment: &Moment) {
        match self.document.home.clone() {
            Some(home) => self.start(
                home.clone(),
                Dialog::new(Purpose::Save, Some(&home)),
                moment,
            ),
            None => self.ask(Purpose::Save),
        }
    }

    fn leave(&mut self, ui: &Ui, leaving: Leaving) {
        match leaving {
            Leaving::Open => self.ask(Purpose::Open),
            Leaving::Quit => {
                self.discarding = true;
                ui.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn start(&mut self, path: PathBuf, dialog: Dialog, moment: &Moment) {
        let (take, document, track) = (
            moment.take.clone(),
            self.document.clone(),
            dialog.track.clone(),
        );
        let job = match (dialog.purpose, moment.deck.cloned()) {
            (Purpose::Open, Some(deck)) => Job::start("Opening", move |progress| {
                Opening::check(&path, None, track)?.finish(&take, &deck, progress)
            }),
            (Purpose::Open | Purpose::Import, _) => Job::start("Importing", move |_| {
                transfer::import(&path, track, &document, &take)
            }),
            (Purpose::Export, _) => Job::start("Exporting", move |_| {
                transfer::export(&path, &document, &take)
            }),
            (Purpose::Save, _) => {
                Job::start("Saving", move |_| transfer::save(path, document, &take))
            }
        };
        self.job = Some((job, dialog));
    }

    fn finish_job(&mut self, ui: &Ui, moment: &mut Moment) -> bool {
        let Some((job, mut dialog)) = self.job.take_if(|(job, _)| job.is_finished()) else {
            return false;
        };
        ui.ctx().request_repaint();
        let Done {
            message,
            warnings,
            document,
        } = match job.outcome() {
            Ok(done) => done,
            Err(failure) => {
                dialog.failure = Some(failure);
                self.dialog = Some(dialog);
                return false;
            }
        };
        if let Some(document) = document {
            self.document = document;
        }
        moment.status.tell(&message);
        self.report = (!warnings.is_empty()).then_some((message, warnings));
        if let Some(leaving) = self.after_saving.take() {
            self.leave(ui, leaving);
        }
        matches!(dialog.purpose, Purpose::Open | Purpose::Import)
    }
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}
