//! Opening a recording, a map, or one with the other.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use super::job::{Done, Failure, Progress};
use super::transfer::{Incoming, is_json};
use super::{Document, name_of};
use crate::audio::{self, AudioFile};
use crate::editor::Deck;
use crate::editor::deck::Song;
use crate::engine::Settings;
use crate::follow::{Audition, Follower};
use crate::formats::Format;
use crate::take::Take;

/// The end of the name under which a recording's map is saved beside it.
const BESIDE: &str = "barline.json";

/// Files that have been found readable. The long part of opening them is still to do.
pub(crate) struct Opening {
    path: PathBuf,
    audio: Option<(PathBuf, AudioFile)>,
    map: Option<(PathBuf, Incoming)>,
}

impl Opening {
    /// `path` is a recording or a map. A recording brings the map that was saved beside it, and
    /// such a map brings its recording, unless `audio` names another.
    pub fn check(
        path: &Path,
        audio: Option<&Path>,
        track: Option<String>,
    ) -> Result<Self, Failure> {
        let (audio, map) = if Format::of(path).is_some_and(Format::reads) {
            (
                audio.map(Path::to_owned).or_else(|| audio_beside(path)),
                Some(path.to_owned()),
            )
        } else if audio.is_some() {
            return Err(Failure::new(format!(
                "{} is not a map, so it needs no other recording",
                path.display()
            )));
        } else {
            (
                Some(path.to_owned()),
                Some(map_beside(path)).filter(|map| map.is_file()),
            )
        };
        let file = audio
            .as_deref()
            .map(AudioFile::open)
            .transpose()
            .map_err(Failure::new)?;
        let incoming = map
            .as_deref()
            .map(|map| Incoming::read(map, track, audio.as_deref()))
            .transpose()?;
        Ok(Self {
            path: path.to_owned(),
            audio: audio.zip(file),
            map: map.zip(incoming),
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn finish(
        self,
        take: &Take,
        deck: &Deck,
        progress: &Progress,
    ) -> Result<Done, Failure> {
        let (audio, file) = self.audio.unzip();
        let (map, incoming) = self.map.unzip();
        let mut warnings = Vec::new();
        let (song, heard) = file
            .map(|file| listen(file, progress, &mut warnings))
            .transpose()?
            .unzip();
        deck.load(song.unwrap_or_else(Song::silence));
        take.set_locked(false);
        take.clear().map_err(Failure::new)?;
        if let Some(heard) = heard {
            take.analyse(heard, Settings::default());
            take.flush();
        }
        if let Some(incoming) = incoming {
            warnings.extend(incoming.put_in(take)?);
        }
        take.forget_history();

        let saved = take.snapshot().map.clone();
        let names: Vec<_> = [&audio, &map]
            .into_iter()
            .flatten()
            .map(|path| name_of(path))
            .collect();
        let advice = if saved.is_empty() {
            " No pulse was heard in it: tap a bar, or type a tempo."
        } else {
            ""
        };
        let home = match map {
            Some(map) => Some(map).filter(|map| is_json(map)),
            None => audio.as_deref().map(map_beside),
        };
        let document = Some(Document {
            audio,
            home,
            origin: Some(self.path),
            saved,
        });
        Ok(Done {
            message: format!("Opened {}.{advice}", names.join(" with ")),
            warnings,
            document,
        })
    }
}

/// Reads a recording to its end, for playing and for its map.
fn listen(
    mut file: AudioFile,
    progress: &Progress,
    warnings: &mut Vec<String>,
) -> Result<(Song, Audition), Failure> {
    let (rate, claimed) = (file.sample_rate(), file.frames());
    let (mut song, mut follower, mut heard) = (
        Some(Song::new(rate)),
        Follower::new(rate),
        Audition::default(),
    );
    let mut read = 0;
    while let Some((left, right)) = file.next_block().map_err(Failure::new)? {
        if progress.abandoned.load(Relaxed) {
            return Err(Failure::new("opening was abandoned"));
        }
        heard.extend(&mut follower, left, right);
        song.take_if(|song| song.extend(left, right).is_err());
        read += left.len();
        progress.done.store(
            claimed.map_or(0.0, |claimed| read as f32 / claimed.max(1) as f32),
            Relaxed,
        );
    }
    warnings.extend(file.warning());
    warnings.extend(
        song.is_none().then(|| {
            "the recording does not fit in memory, so only the click will play".to_owned()
        }),
    );
    Ok((song.unwrap_or_else(Song::silence), heard))
}

/// `song.flac` or `song.barline.json` with `extension` in place of theirs.
pub(super) fn named_after(path: &Path, extension: &str) -> PathBuf {
    let stem = if is_beside(path) {
        path.with_extension("")
    } else {
        path.to_owned()
    };
    stem.with_extension(extension)
}

pub(super) fn map_beside(path: &Path) -> PathBuf {
    named_after(path, BESIDE)
}

fn is_beside(path: &Path) -> bool {
    name_of(path).ends_with(&format!(".{BESIDE}"))
}

fn audio_beside(map: &Path) -> Option<PathBuf> {
    let extensions = audio::EXTENSIONS.iter().filter(|_| is_beside(map));
    let spellings =
        extensions.flat_map(|extension| [extension.to_string(), extension.to_uppercase()]);
    spellings
        .map(|extension| named_after(map, &extension))
        .find(|audio| audio.is_file())
}
