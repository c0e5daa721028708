//! Why a file could not be read or written.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// A file that could not be read or written. Its text is one line, meant for the user.
#[derive(Debug)]
pub struct FormatError {
    verb: &'static str,
    path: PathBuf,
    problem: Problem,
}

impl FormatError {
    pub(super) fn new(verb: &'static str, path: &Path, problem: Problem) -> Self {
        Self {
            verb,
            path: path.to_owned(),
            problem,
        }
    }

    /// The tracks to choose from, if the trouble is that the file holds several. Read it again with
    /// one of these as [`Options::track`](super::Options::track).
    pub fn tracks(&self) -> &[String] {
        &self.problem.tracks
    }
}

impl Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "cannot {} {}: {}",
            self.verb,
            self.path.display(),
            self.problem.cause
        )
    }
}

impl std::error::Error for FormatError {}

/// The cause alone, as a reader or writer knows it. Any error converts to it with `?`.
#[derive(Debug)]
pub(super) struct Problem {
    cause: String,
    tracks: Vec<String>,
}

impl Problem {
    pub(super) fn new(cause: impl Display) -> Self {
        Self::choice(cause, Vec::new())
    }

    pub(super) fn on_line(line: usize, cause: impl Display) -> Self {
        Self::new(format_args!("line {line}: {cause}"))
    }

    pub(super) fn choice(cause: impl Display, tracks: Vec<String>) -> Self {
        Self {
            cause: cause.to_string(),
            tracks,
        }
    }
}

impl<E: std::error::Error> From<E> for Problem {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

/// A value from a file, quoted and short enough for a message.
pub(super) fn quoted(value: &str) -> String {
    match value.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}...", &value[..cut]),
        None => format!("{value:?}"),
    }
}
