//! How a command ends when it cannot do its job, and how it warns when it can.

use std::error::Error;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// Why a command stopped. Any error converts to it with `?`.
#[derive(Debug)]
pub(super) enum Failure {
    /// The job could not be done: exit code 1.
    Failed(String),
    /// The arguments contradict each other: exit code 2, as for those that do not parse.
    Usage(String),
    /// Whoever read the output has gone, as `head` does. That is no fault: exit code 0.
    PipeClosed,
}

impl Failure {
    pub(super) fn new(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub(super) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    /// Tells the user, and gives the exit code.
    pub(super) fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Failed(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::PipeClosed => return ExitCode::SUCCESS,
        };
        tell(format_args!("barline: {message}"));
        ExitCode::from(code)
    }
}

impl<E: Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        match (&error as &dyn Error).downcast_ref::<io::Error>() {
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => Self::new(error),
        }
    }
}

/// Writes a warning on standard error.
pub(super) fn warn(message: impl Display) {
    tell(format_args!("barline: warning: {message}"));
}

/// Writes a line on standard error. Unlike `eprintln!` it does not panic when that is closed.
pub(super) fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&line.to_string()));
}

/// Text that can neither break its line nor send the terminal commands, wherever it came from.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
