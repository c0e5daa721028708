//! Maps from files into the take, and from the take into files.

use std::path::{Path, PathBuf};

use super::job::{Done, Failure};
use super::{Document, name_of};
use crate::formats::{self, Format, Import, Options};
use crate::take::Take;

/// A map that has been read, and not yet put in the take.
pub(super) struct Incoming {
    import: Import,
    /// The text of Barline's own format, which may hold evidence too.
    json: Option<Vec<u8>>,
}

impl Incoming {
    pub fn read(path: &Path, track: Option<String>, audio: Option<&Path>) -> Result<Self, Failure> {
        let options = Options {
            track,
            audio: audio.map(Path::to_owned),
            ..Options::default()
        };
        let import = formats::read(path, &options)?;
        let json = is_json(path)
            .then(|| formats::read_bytes(path))
            .transpose()?;
        Ok(Self { import, json })
    }

    /// Returns the warnings.
    pub fn put_in(self, take: &Take) -> Result<Vec<String>, Failure> {
        match self.json {
            Some(text) => take.load_json(&text).map_err(Failure::new)?,
            None => take.replace(self.import.map).map_err(Failure::new)?,
        }
        Ok(self.import.warnings)
    }
}

pub(super) fn is_json(path: &Path) -> bool {
    Format::of(path) == Some(Format::Json)
}

pub(super) fn import(
    path: &Path,
    track: Option<String>,
    document: &Document,
    take: &Take,
) -> Result<Done, Failure> {
    let warnings = Incoming::read(path, track, document.audio.as_deref())?.put_in(take)?;
    Ok(Done {
        message: format!("Imported {}.", name_of(path)),
        warnings,
        document: None,
    })
}

pub(super) fn export(path: &Path, document: &Document, take: &Take) -> Result<Done, Failure> {
    if let Some(origin) = &document.origin {
        formats::spare_source(path, origin, Format::of(origin)).map_err(Failure::new)?;
    }
    let options = Options {
        audio: document.audio.clone(),
        ..Options::default()
    };
    let warnings = if is_json(path) {
        formats::write_bytes(path, take.to_json().as_bytes(), &options).map(|()| Vec::new())?
    } else {
        formats::write(path, &take.snapshot().map, &options)?
    };
    Ok(Done {
        message: format!("Exported {}.", path.display()),
        warnings,
        document: None,
    })
}

pub(super) fn save(path: PathBuf, document: Document, take: &Take) -> Result<Done, Failure> {
    if !is_json(&path) {
        return Err(Failure::new(
            "a map is saved as .json, which loses nothing; Export writes the other formats",
        ));
    }
    // Taken first: an edit made meanwhile then counts as unsaved, never the other way round.
    let saved = take.snapshot().map.clone();
    export(&path, &document, take)?;
    let message = format!("Saved {}.", path.display());
    let origin = document.audio.clone().or(Some(path.clone()));
    Ok(Done {
        message,
        warnings: Vec::new(),
        document: Some(Document {
            home: Some(path),
            origin,
            saved,
            ..document
        }),
    })
}
