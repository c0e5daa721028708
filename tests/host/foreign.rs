//! The VST3 in Ardour and in pedalboard. `BARLINE_PYTHON` names a Python that has pedalboard.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use rig::band::{Band, Recording};
use rig::host::bundle;

use crate::{RATE, median};

const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/host/foreign");

fn record_band(path: &Path) -> Recording {
    let band = Band::steady(117.0, 40).render(RATE);
    let spec = WavSpec {
        channels: 2,
        sample_rate: RATE as u32,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut file = WavWriter::create(path, spec).unwrap();
    band.samples
        .iter()
        .flat_map(|sample| [*sample; 2])
        .for_each(|sample| file.write_sample(sample).unwrap());
    file.finalize().unwrap();
    band
}

fn left_of(path: &Path) -> Vec<f32> {
    WavReader::open(path)
        .unwrap()
        .into_samples()
        .step_by(2)
        .map(Result::unwrap)
        .collect()
}

fn run(command: &mut Command) {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?} could not be run: {error}"));
    let said = [output.stdout, output.stderr].concat();
    assert!(
        output.status.success(),
        "{command:?}\n{}",
        String::from_utf8_lossy(&said)
    );
}

/// Hosts fade a region's ends, so those are left out.
fn assert_passed_through(path: &Path, band: &Recording) {
    let middle = 4800..band.samples.len() - 4800;
    assert!(
        left_of(path)[middle.clone()] == band.samples[middle],
        "the audio was changed"
    );
}

/// The file holds one pulse a quarter.
fn assert_on_the_beat(path: &Path, band: &Recording, least: usize) {
    let pulses = left_of(path);
    let rises =
        (1..pulses.len()).filter(|&sample| pulses[sample - 1] < 0.5 && pulses[sample] >= 0.5);
    let error = |sample| {
        band.beats
            .iter()
            .map(|beat| (beat.seconds - sample as f64 / RATE).abs())
            .fold(f64::MAX, f64::min)
    };
    let errors: Vec<f64> = rises.map(error).collect();
    let (count, error) = (errors.len(), median(errors));
    println!(
        "{}: {count} beats, median error {:.1} ms",
        path.file_name().unwrap().display(),
        error * 1000.0
    );
    assert!((least..=band.beats.len() + 2).contains(&count) && error < 0.015);
}

#[test]
#[ignore = "needs pedalboard"]
fn in_pedalboard_the_vst3_passes_audio_follows_and_restores_its_state() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let band = record_band(&folder.join("band.wav"));
    let python = std::env::var_os("BARLINE_PYTHON").unwrap_or("python3".into());
    run(Command::new(python)
        .arg(format!("{SCRIPTS}/in_pedalboard.py"))
        .args([bundle::vst3(), folder]));
    assert_passed_through(&folder.join("through.wav"), &band);
    assert_on_the_beat(&folder.join("followed.wav"), &band, 24);
    assert_on_the_beat(&folder.join("restored.wav"), &band, 24);
}

/// Ardour without a window, on the session `song` in a folder that is also its home.
struct Ardour<'a> {
    home: &'a Path,
    /// As Debian names its programs and its folder: with the major version.
    name: String,
}

impl<'a> Ardour<'a> {
    /// Installs the VST3 and has it scanned, which Ardour does by itself only in its editor.
    fn new(home: &'a Path) -> Self {
        let libraries = |name: &str| Path::new("/usr/lib").join(name);
        let mut names = (7..12).map(|version| format!("ardour{version}"));
        let name = names
            .find(|name| libraries(name).exists())
            .expect("Ardour 7 or later is not installed");
        let (libraries, plugin) = (libraries(&name), home.join(".vst3/Barline.vst3"));
        std::fs::create_dir(home.join(".vst3")).unwrap();
        run(Command::new("cp").arg("-R").args([bundle::vst3(), &plugin]));
        // Ardour trusts a scan only if it is at least a second newer than the plugin.
        std::thread::sleep(std::time::Duration::from_secs(2));
        let ardour = Self { home, name };
        run(ardour
            .command(libraries.join("ardour-vst3-scanner"))
            .env("LD_LIBRARY_PATH", libraries)
            .arg(plugin));
        ardour
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("HOME", self.home);
        command
    }

    fn tool(&self, tool: &str) -> Command {
        self.command(format!("{}-{tool}", self.name))
    }

    fn step(&self, step: &str) {
        run(self
            .tool("lua")
            .arg(format!("{SCRIPTS}/in_ardour.lua"))
            .env("STEP", step));
    }

    fn export(&self, name: &str) -> PathBuf {
        let file = self.home.join(name);
        run(self
            .tool("export")
            .args(["--bitdepth", "float", "--output"])
            .args([&file, &self.home.join("song")])
            .arg("song"));
        file
    }

    /// Puts a recording on the track. Ardour's scripts can import one only in its editor.
    fn import(&self, file: &Path, frames: usize) {
        let path = self.home.join("song/song.ardour");
        let mut session = std::fs::read_to_string(&path).unwrap();
        let source = |channel| {
            format!(
                r#"<Source name="{0}" origin="{0}" type="audio" flags="" id="900{channel}" channel="{channel}"/>"#,
                file.display()
            )
        };
        let sources = format!("<Sources>{}{}</Sources>", source(0), source(1));
        let range = format!(
            r#"<Locations><Location id="9002" name="session" start="0" end="{frames}" flags="IsSessionRange" locked="0"/></Locations>"#
        );
        let region = format!(
            r#"><Region name="band" id="9003" type="audio" start="0" position="0" length="{frames}" channels="2" source-0="9000" source-1="9001"/></Playlist>"#
        );
        let playlist = session.find("<Playlist ").unwrap();
        let end = playlist + session[playlist..].find("/>").unwrap();
        session.replace_range(end..end + 2, &region);
        std::fs::write(
            path,
            session
                .replace("<Sources/>", &sources)
                .replace("<Locations/>", &range),
        )
        .unwrap();
    }
}

#[test]
#[ignore = "needs Ardour"]
fn in_ardour_the_vst3_passes_audio_follows_and_restores_its_state() {
    let folder = tempfile::tempdir().unwrap();
    let (ardour, file) = (Ardour::new(folder.path()), folder.path().join("band.wav"));
    let band = record_band(&file);
    ardour.step("create");
    ardour.import(&file, band.samples.len());
    assert_passed_through(&ardour.export("through.wav"), &band);
    ardour.step("listen");
    assert_on_the_beat(&ardour.export("followed.wav"), &band, 24);
    // The track is silent now, so only a map that came back with the session can give the beats.
    ardour.step("replay");
    assert_on_the_beat(&ardour.export("restored.wav"), &band, band.beats.len() - 1);
}
