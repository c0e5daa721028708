//! Choosing one track of a DJ's library.

use super::Problem;
use super::error::quoted;

/// How a library names a track.
pub(super) struct TrackName {
    pub id: String,
    pub artist: String,
    pub title: String,
    pub path: String,
}

impl TrackName {
    fn file_name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    fn label(&self) -> String {
        let title = if self.title.is_empty() {
            self.file_name()
        } else {
            &self.title
        };
        let dash = if self.artist.is_empty() { "" } else { " - " };
        format!("{}: {}{dash}{title}", self.id, self.artist)
    }
}

/// The one track that `wanted` names, of those that have beats. Without a name there must be only one.
pub(super) fn choose<T>(
    mut tracks: Vec<(TrackName, T)>,
    wanted: Option<&str>,
) -> Result<T, Problem> {
    if tracks.is_empty() {
        return Err(Problem::new("it has no track with a beat grid"));
    }
    let labels = |tracks: &[(TrackName, T)]| tracks.iter().map(|(name, _)| name.label()).collect();
    if let Some(wanted) = wanted {
        let lower = wanted.trim().to_lowercase();
        // The most exact way that fits any track decides.
        let ways: [&dyn Fn(&TrackName) -> bool; 3] = [
            &|name| name.id == wanted || name.label() == wanted,
            &|name| {
                [&name.title, &name.path, name.file_name()]
                    .iter()
                    .any(|text| text.to_lowercase() == lower)
            },
            &|name| {
                [&name.label(), &name.path]
                    .iter()
                    .any(|text| text.to_lowercase().contains(&lower))
            },
        ];
        let Some(fits) = ways
            .iter()
            .find(|fits| tracks.iter().any(|(name, _)| fits(name)))
        else {
            return Err(Problem::choice(
                format_args!("no track with a beat grid matches {}", quoted(wanted)),
                labels(&tracks),
            ));
        };
        tracks.retain(|(name, _)| fits(name));
    }
    if tracks.len() > 1 {
        let which = wanted.map_or("have a beat grid".to_owned(), |wanted| {
            format!("match {}", quoted(wanted))
        });
        return Err(Problem::choice(
            format_args!("{} tracks {which}; choose one", tracks.len()),
            labels(&tracks),
        ));
    }
    Ok(tracks.remove(0).1)
}
