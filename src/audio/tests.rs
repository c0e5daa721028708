//! The files are made by ffmpeg, so that no encoder of ours can share a mistake with the reader.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::AudioFile;

const HERTZ: usize = 44_100;
/// Where the test sound's one burst begins, in frames: late, so that earlier damage would move it.
const BURST: usize = 2 * HERTZ + 123;

/// Three seconds: quiet noise, and a short loud tone on the left at `BURST`.
fn original(folder: &TempDir) -> PathBuf {
    let path = folder.path().join("Große Probe 練習.wav");
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: HERTZ as u32,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    let mut noise = fastrand::Rng::with_seed(1);
    for frame in 0..3 * HERTZ {
        let tone = if (BURST..BURST + 2000).contains(&frame) {
            ((frame - BURST) as f32 * 0.2).sin()
        } else {
            0.0
        };
        writer
            .write_sample((tone * 24_000.0) as i16 + noise.i16(-100..100))
            .unwrap();
        writer.write_sample(noise.i16(-100..100)).unwrap();
    }
    writer.finalize().unwrap();
    path
}

/// Encodes the original under each name with its options, in one run of ffmpeg.
fn encoded<const N: usize>(folder: &TempDir, outputs: [(&str, &str); N]) -> [PathBuf; N] {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg
        .args(["-nostdin", "-loglevel", "error", "-i"])
        .arg(original(folder));
    let paths = outputs.map(|(name, options)| {
        let path = folder.path().join(name);
        ffmpeg.args(options.split_whitespace()).arg(&path);
        path
    });
    assert!(ffmpeg.status().expect("ffmpeg is installed").success());
    paths
}

struct Heard {
    left: Vec<f32>,
    right: Vec<f32>,
    warning: Option<String>,
}

impl Heard {
    fn from(path: &Path) -> Self {
        let mut file = AudioFile::open(path).unwrap();
        assert_eq!(file.sample_rate().get(), HERTZ as f64);
        let (mut left, mut right) = (Vec::new(), Vec::new());
        while let Some(block) = file.next_block().unwrap() {
            left.extend_from_slice(block.0);
            right.extend_from_slice(block.1);
        }
        assert_eq!(left.len(), right.len());
        Self {
            left,
            right,
            warning: file.warning(),
        }
    }

    /// Frames between the burst as heard and as played.
    fn lag(&self) -> usize {
        let peak = self
            .left
            .iter()
            .fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        self.left
            .iter()
            .position(|sample| sample.abs() > peak / 2.0)
            .unwrap()
            .abs_diff(BURST)
    }
}

fn rewrite(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = std::fs::read(path).unwrap();
    change(&mut bytes);
    std::fs::write(path, bytes).unwrap();
}

fn refusal(path: &Path) -> String {
    let message = AudioFile::open(path)
        .err()
        .expect("the file is refused")
        .to_string();
    assert!(
        message.contains(&*path.to_string_lossy()) && !message.contains('\n'),
        "{message}"
    );
    message
}

#[test]
fn lossless_files_give_the_same_samples() {
    let folder = TempDir::new().unwrap();
    let truth = Heard::from(&original(&folder));
    assert_eq!(truth.left.len(), 3 * HERTZ);
    for path in encoded(
        &folder,
        [
            ("24.wav", "-c:a pcm_s24le"),
            ("32.wav", "-c:a pcm_s32le"),
            ("float.wav", "-c:a pcm_f32le"),
            ("double.wav", "-c:a pcm_f64le"),
            ("rf64.wav", "-rf64 always -write_bext 1"),
            ("16.aiff", ""),
            ("24.aiff", "-c:a pcm_s24be"),
            ("16.flac", ""),
            ("alac.m4a", "-c:a alac"),
        ],
    ) {
        let heard = Heard::from(&path);
        assert!(
            heard.left == truth.left && heard.right == truth.right,
            "{path:?}"
        );
        assert_eq!(heard.warning, None);
    }
}

#[test]
fn lossy_files_keep_time_within_a_quarter_of_a_millisecond() {
    let folder = TempDir::new().unwrap();
    for path in encoded(
        &folder,
        [
            ("8.wav", "-c:a pcm_u8"),
            ("adpcm.wav", "-c:a adpcm_ms"),
            ("alaw.wav", "-c:a pcm_alaw"),
            ("tagged.mp3", "-metadata title=Probe -write_id3v1 1"),
            ("variable.mp3", "-q:a 4"),
            ("bare.mp3", "-q:a 4 -write_xing 0 -id3v2_version 0"),
            ("vorbis.ogg", "-c:a libvorbis"),
            ("aac.m4a", ""),
            ("adts.aac", ""),
        ],
    ) {
        let heard = Heard::from(&path);
        assert!(
            heard.lag() <= HERTZ / 4000,
            "{path:?} is {} frames off",
            heard.lag()
        );
        assert!(
            heard.left.len() >= 3 * HERTZ - 1024,
            "{path:?} has {} frames",
            heard.left.len()
        );
        assert_eq!(heard.warning, None);
    }
}

#[test]
fn an_edit_list_says_where_aac_begins() {
    let folder = TempDir::new().unwrap();
    let [path] = encoded(&folder, [("apple.m4a", "-af adelay=1088S:all=1")]);
    rewrite(&path, |bytes| {
        let list = bytes.windows(4).rposition(|kind| kind == b"elst").unwrap();
        bytes[list + 16..list + 20].copy_from_slice(&2112_u32.to_be_bytes());
    });
    assert!(Heard::from(&path).lag() <= HERTZ / 4000);
}

#[test]
fn sound_on_any_one_channel_is_heard() {
    let folder = TempDir::new().unwrap();
    for path in encoded(
        &folder,
        [
            ("mono.wav", "-ac 1"),
            ("centre.flac", "-af pan=5.1|c2=c0"),
            ("sixteen.wav", "-af pan=hexadecagonal|c14=c0"),
        ],
    ) {
        assert!(Heard::from(&path).lag() < 5, "{path:?}");
    }
}

#[test]
fn a_truncated_file_gives_what_it_has_and_says_so() {
    let folder = TempDir::new().unwrap();
    for path in encoded(
        &folder,
        [("a.wav", ""), ("a.aiff", ""), ("a.flac", ""), ("a.mp3", "")],
    ) {
        rewrite(&path, |bytes| bytes.truncate(bytes.len() / 2 + 1));
        let heard = Heard::from(&path);
        assert!((HERTZ..2 * HERTZ).contains(&heard.left.len()), "{path:?}");
        assert!(
            heard.warning.unwrap().contains("cut short after 1."),
            "{path:?}"
        );
    }
}

#[test]
fn damage_does_not_move_what_follows_it() {
    let folder = TempDir::new().unwrap();
    let [path] = encoded(&folder, [("a.flac", "")]);
    rewrite(&path, |bytes| {
        let at = bytes.len() / 3;
        bytes[at..at + 64].fill(0x55);
    });
    let heard = Heard::from(&path);
    assert!(heard.lag() < 5);
    assert!(heard.warning.unwrap().contains("damaged audio"));
}

#[test]
fn a_wav_whose_length_was_never_written_is_read_to_its_end() {
    let folder = TempDir::new().unwrap();
    for length in [0, u32::MAX] {
        let path = original(&folder);
        rewrite(&path, |bytes| {
            bytes[40..44].copy_from_slice(&length.to_le_bytes())
        });
        assert_eq!(Heard::from(&path).left.len(), 3 * HERTZ);
    }
}

#[test]
fn an_unreadable_file_gets_one_line_that_names_the_cause() {
    let folder = TempDir::new().unwrap();
    let [opus] = encoded(&folder, [("opus.ogg", "-c:a libopus")]);
    assert!(refusal(&opus).contains("Opus"));
    refusal(&folder.path().join("missing.wav"));
    refusal(folder.path());
    let path = original(&folder);
    for (length, cause) in [(44, "ends before"), (20, "ends before"), (0, "is empty")] {
        rewrite(&path, |bytes| bytes.truncate(length));
        assert!(refusal(&path).contains(cause), "{}", refusal(&path));
    }
    std::fs::write(&path, "set list\n".repeat(100)).unwrap();
    assert!(refusal(&path).contains("not a WAV"), "{}", refusal(&path));
}

#[test]
fn no_damage_to_a_header_makes_the_reader_panic() {
    const ROUNDS: u64 = 400;
    let folder = TempDir::new().unwrap();
    let names = [
        "a.wav", "a.aiff", "a.flac", "a.mp3", "a.ogg", "a.m4a", "a.aac",
    ];

    for path in encoded(&folder, names.map(|name| (name, "-t 0.05"))) {
        let whole = std::fs::read(&path).unwrap();
        let mut refused = 0;
        for seed in 0..ROUNDS {
            let (mut dice, mut bytes) = (fastrand::Rng::with_seed(seed), whole.clone());
            // An MP4's header is at its end.
            let header = if path.ends_with("a.m4a") {
                bytes.len() - 750..bytes.len()
            } else {
                0..64
            };
            for _ in 0..3 {
                bytes[dice.usize(header.clone())] = [0, 0xFF, dice.u8(..)][dice.usize(..3)];
            }
            std::fs::write(&path, bytes).unwrap();
            refused += u64::from(AudioFile::open(&path).and_then(AudioFile::measure).is_err());
        }
        assert!(refused < ROUNDS, "{path:?} was never read");
    }
}
