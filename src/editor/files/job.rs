//! Work on files, done on a thread of its own so that drawing goes on.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::{fmt, io};

use atomic_float::AtomicF32;

use super::Document;
use crate::formats::FormatError;

pub(super) struct Done {
    pub message: String,
    pub warnings: Vec<String>,
    /// The files that are now open, if that has changed.
    pub document: Option<Document>,
}

#[derive(Debug)]
pub(crate) struct Failure {
    why: String,
    /// The tracks to choose from, if the file holds several.
    pub(super) tracks: Vec<String>,
}

impl Failure {
    pub(super) fn new(why: impl ToString) -> Self {
        Self {
            why: why.to_string(),
            tracks: Vec::new(),
        }
    }
}

impl From<FormatError> for Failure {
    fn from(error: FormatError) -> Self {
        Self {
            tracks: error.tracks().to_vec(),
            ..Self::new(error)
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.why)
    }
}

#[derive(Default)]
pub(super) struct Progress {
    /// The share that is done, or 0 while that is not known.
    pub done: AtomicF32,
    /// Set when the editor is going away and waits for the work to end.
    pub abandoned: AtomicBool,
}

pub(super) struct Job {
    name: &'static str,
    progress: Arc<Progress>,
    thread: Option<io::Result<JoinHandle<Result<Done, Failure>>>>,
}

impl Job {
    pub fn start(
        name: &'static str,
        work: impl FnOnce(&Progress) -> Result<Done, Failure> + Send + 'static,
    ) -> Self {
        let progress = Arc::new(Progress::default());
        let shared = Arc::clone(&progress);
        let thread = thread::Builder::new()
            .name("barline-files".into())
            .spawn(move || work(&shared));
        Self {
            name,
            progress,
            thread: Some(thread),
        }
    }

    pub fn progress(&self) -> (&'static str, Option<f32>) {
        (
            self.name,
            Some(self.progress.done.load(Relaxed)).filter(|&done| done > 0.0),
        )
    }

    pub fn is_finished(&self) -> bool {
        !matches!(&self.thread, Some(Ok(thread)) if !thread.is_finished())
    }

    /// Waits for the work to end.
    pub fn outcome(mut self) -> Result<Done, Failure> {
        let thread = self.thread.take().transpose().map_err(Failure::new)?;
        thread
            .and_then(|thread| thread.join().ok())
            .unwrap_or_else(|| Err(Failure::new("a fault in Barline stopped the work")))
    }
}

impl Drop for Job {
    /// A host may unload the plugin's code next, so the thread must be gone by then.
    fn drop(&mut self) {
        self.progress.abandoned.store(true, Relaxed);
        if let Some(Ok(thread)) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
