//! The system's file chooser, which would hold up drawing if it ran on the window's thread.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use super::dialog::Purpose;
use super::name_of;
use crate::audio;

/// Opens the chooser. The answer is none if the user cancels, or the system has no chooser.
pub(super) fn pick(purpose: Purpose, start: &Path) -> Receiver<Option<PathBuf>> {
    let (answer, answered) = mpsc::channel();
    let (folder, name) = (
        start
            .parent()
            .filter(|folder| folder.is_dir())
            .map(Path::to_owned),
        name_of(start),
    );
    let ask = move || {
        let mut chooser = rfd::FileDialog::new().set_title(purpose.title());
        if let Some(folder) = folder {
            chooser = chooser.set_directory(folder);
        }
        if !purpose.writes() {
            let recordings = if purpose == Purpose::Open {
                audio::EXTENSIONS
            } else {
                &[]
            };
            let all: Vec<_> = purpose
                .formats()
                .flat_map(|format| format.extensions())
                .chain(recordings)
                .collect();
            chooser = chooser.add_filter("All that Barline reads", &all);
        }
        for format in purpose.formats() {
            chooser = chooser.add_filter(format.name(), format.extensions());
        }
        let _ = answer.send(if purpose.writes() {
            chooser.set_file_name(name).save_file()
        } else {
            chooser.pick_file()
        });
    };
    // Without a thread the sender is dropped, which reads as no answer.
    let _ = thread::Builder::new()
        .name("barline-chooser".into())
        .spawn(ask);
    answered
}
