//! Other programs that a test runs, and waiting for them.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

/// A child that is ended, by its id, when the test ends.
pub struct Program {
    child: Child,
    log: PathBuf,
}

impl Program {
    pub fn start(folder: &Path, name: &str, command: &mut Command) -> Self {
        let log = folder.join(name);
        let file = File::create(&log).unwrap();
        let child = command
            .stdin(Stdio::null())
            .stdout(file.try_clone().unwrap())
            .stderr(file)
            .spawn();
        Self {
            child: child.unwrap_or_else(|error| panic!("{name} could not be run: {error}")),
            log,
        }
    }

    pub fn said(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap()).into_owned()
    }

    /// Presses Ctrl-C.
    pub fn interrupt(&mut self) -> ExitStatus {
        self.end_with(libc::SIGINT)
    }

    /// Sends a signal, unless the program has ended, and waits for it to end.
    pub fn end_with(&mut self, signal: i32) -> ExitStatus {
        if self.child.try_wait().unwrap().is_none() {
            // SAFETY: the id is that of our own child, which has not been waited for.
            unsafe { libc::kill(self.child.id() as i32, signal) };
        }
        self.end()
    }

    /// Waits for the program to end.
    pub fn end(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.interrupt();
    }
}

/// What `attempt` gives, within two minutes.
pub fn soon<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let found = (0..2400).find_map(|_| {
        std::thread::sleep(Duration::from_millis(50));
        attempt()
    });
    found.unwrap_or_else(|| panic!("waited in vain for {what}"))
}
