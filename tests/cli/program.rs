//! Running `barline` in a scratch folder.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Folder(TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the program with the space-separated `args`.
    pub fn run(&self, args: &str) -> Outcome {
        self.run_into(args, Stdio::piped())
    }

    pub fn run_into(&self, args: &str, stdout: impl Into<Stdio>) -> Outcome {
        let mut barline = Command::new(env!("CARGO_BIN_EXE_barline"));
        let output = barline
            .args(args.split_whitespace())
            .current_dir(self.0.path())
            .stdout(stdout)
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            code: output.status.code(),
            out,
            err,
        }
    }
}

impl Outcome {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.err);
        self
    }

    /// It ended with this code, no output, and one line that has `cause` in it.
    #[track_caller]
    pub fn fails(self, code: i32, cause: &str) {
        assert_eq!(
            (self.code, self.out.as_str(), self.err.lines().count()),
            (Some(code), "", 1),
            "{}",
            self.err
        );
        assert!(
            self.err.starts_with("barline: ") && self.err.contains(cause),
            "{}",
            self.err
        );
    }
}

/// The times and positions in `.beats` text.
pub fn beats(text: &str) -> Vec<(f64, u32)> {
    let lines = text.lines().map(|line| line.split_once('\t').unwrap());
    lines
        .map(|(time, position)| (time.parse().unwrap(), position.parse().unwrap()))
        .collect()
}

/// `.beats` text of a band at 120 BPM whose beats are up to 8 ms off.
pub fn loose_beats() -> String {
    (0..64)
        .map(|n| {
            format!(
                "{:.6}\t{}\n",
                1.0 + 0.5 * f64::from(n) + 0.004 * f64::from(n * 7 % 5 - 2),
                n % 4 + 1
            )
        })
        .collect()
}

pub const HERTZ: u32 = 22_050;

pub fn put_wav(folder: &Folder, name: &str, samples: &[f32]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: HERTZ,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::create(folder.path(name), spec).unwrap();
    samples
        .iter()
        .for_each(|sample| wav.write_sample((sample * 20_000.0) as i16).unwrap());
    wav.finalize().unwrap();
}
