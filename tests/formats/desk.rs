//! A scratch folder to read and write in, and the other programs that check what is written.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use barline::formats::{self, Import, Options};
use barline::map::TempoMap;
use tempfile::TempDir;

pub struct Desk {
    folder: TempDir,
    pub options: Options,
}

impl Desk {
    pub fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            options: Options::default(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn write(&self, name: &str, map: &TempoMap) -> Vec<String> {
        formats::write(&self.path(name), map, &self.options).unwrap()
    }

    /// Reads a file on the desk, or anywhere by its absolute path.
    pub fn read(&self, name: impl AsRef<Path>) -> Import {
        formats::read(&self.folder.path().join(name), &self.options)
            .unwrap_or_else(|error| panic!("{error}"))
    }

    pub fn round_trip(&self, name: &str, map: &TempoMap) -> TempoMap {
        self.write(name, map);
        self.read(name).map
    }

    /// Why a file is refused, which must be one line that names it.
    pub fn refusal(&self, path: &Path) -> String {
        let message = formats::read(path, &self.options)
            .expect_err("the file is refused")
            .to_string();
        assert!(
            message.contains(&*path.to_string_lossy()) && !message.contains('\n'),
            "{message}"
        );
        message
    }
}

#[track_caller]
pub fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "{text:?} does not say {part:?}");
}

/// A path in the data that is kept beside the repository, if that is there.
pub fn shared(path: &str) -> Option<PathBuf> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let path = std::env::var_os("BARLINE_SHARED")
        .map_or(beside, PathBuf::from)
        .join("data")
        .join(path);
    if !path.exists() {
        eprintln!("skipped: {} is not there", path.display());
    }
    path.exists().then_some(path)
}

/// The files in a folder that have an extension, in order.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

pub fn output_of(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}; `cargo xtask test` installs it"));
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// What a script in `peers/` makes of each file.
pub fn python_peer<T: serde::de::DeserializeOwned>(script: &str, paths: &[PathBuf]) -> Vec<T> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pinned = Some(root.join("target/venv/bin/python")).filter(|python| python.exists());
    let python = std::env::var_os("BARLINE_PYTHON")
        .map(PathBuf::from)
        .or(pinned)
        .unwrap_or("python3".into());
    let output = output_of(
        Command::new(python)
            .arg(root.join("tests/formats/peers").join(script))
            .args(paths),
    );
    let answers: Vec<T> = output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(answers.len(), paths.len());
    answers
}

/// The value of an XPath expression, by xmllint.
pub fn xpath(path: &Path, expression: &str) -> String {
    output_of(
        Command::new("xmllint")
            .args(["--nonet", "--xpath", expression])
            .arg(path),
    )
    .trim_end_matches('\n')
    .to_owned()
}
