//! The formats, and how each is named.

use std::path::Path;

use super::Problem;

/// A kind of file that holds a tempo map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Barline's own map, which loses nothing.
    Json,
    /// A line a beat: seconds, a tab, the position in the bar.
    Beats,
    /// A table of beats for a spreadsheet.
    Csv,
    /// A label track of Audacity or Sonic Visualiser.
    Labels,
    /// A Standard MIDI File.
    Midi,
    /// A DAWproject archive.
    Dawproject,
    /// A rekordbox XML collection.
    Rekordbox,
    /// A value of Mixxx's `library.beats`.
    Mixxx,
    /// Mixxx's sparse form, an entry a bar at most.
    MixxxBars,
    /// Mixxx's `mixxxdb.sqlite`. It is only read.
    MixxxLibrary,
    /// A click track as WAV. It is only written.
    Click,
    /// A picture of the tempo curve. It is only written.
    Svg,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Self] = &[
        Self::Json,
        Self::Beats,
        Self::Csv,
        Self::Labels,
        Self::Midi,
        Self::Dawproject,
        Self::Rekordbox,
        Self::Mixxx,
        Self::MixxxBars,
        Self::MixxxLibrary,
        Self::Click,
        Self::Svg,
    ];

    /// The format that a path's extension stands for, in upper or lower case.
    pub fn of(path: &Path) -> Option<Self> {
        Self::with_extension(path.extension()?.to_str()?)
    }

    pub(crate) fn with_extension(extension: &str) -> Option<Self> {
        let has = |format: &Self| {
            format
                .extensions()
                .iter()
                .any(|known| known.eq_ignore_ascii_case(extension))
        };
        Self::ALL.iter().copied().find(has)
    }

    /// Its name in a menu or a message.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// Its extensions, without the dot, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.names().1
    }

    /// Whether [`read`](super::read) takes it.
    pub fn reads(self) -> bool {
        !matches!(self, Self::Click | Self::Svg)
    }

    /// Whether [`write`](super::write) makes it.
    pub fn writes(self) -> bool {
        self != Self::MixxxLibrary
    }

    fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Json => ("Barline map", &["json"]),
            Self::Beats => ("Beat list", &["beats", "tsv"]),
            Self::Csv => ("CSV table", &["csv"]),
            Self::Labels => ("Label track", &["txt", "lab", "labels"]),
            Self::Midi => ("MIDI file", &["mid", "midi", "smf"]),
            Self::Dawproject => ("DAWproject", &["dawproject"]),
            Self::Rekordbox => ("rekordbox XML", &["xml"]),
            Self::Mixxx => ("Mixxx beats", &["mixxx"]),
            Self::MixxxBars => ("Mixxx bars", &["mixxxbars"]),
            Self::MixxxLibrary => ("Mixxx library", &["sqlite"]),
            Self::Click => ("Click track", &["wav"]),
            Self::Svg => ("Tempo picture", &["svg"]),
        }
    }

    /// Why a format that goes one way cannot go the other.
    pub(super) fn wrong_way(self) -> Problem {
        Problem::new(match self {
            Self::Click => "it is audio, not a tempo map; `barline analyze` finds the beats in it",
            Self::MixxxLibrary => {
                "Barline never changes Mixxx's library; write a .mixxx file instead"
            }
            _ => "a picture cannot be turned back into a tempo map",
        })
    }
}
