//! Barline's own `.json` map, which holds everything that a take does.

use serde::{Deserialize, Serialize};

use crate::map::{Accents, Marker, Pin, Refusal, Region, Shape, Source, TempoMap, WHOLE_EASE};
use crate::time::{Bpm, Quarters, Seconds, Signature};

const FORMAT: &str = "barline-map";
const VERSION: u32 = 1;

/// Why a text is not a map that can be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum JsonError {
    #[error("it is JSON, but not a Barline map")]
    Foreign,
    #[error("it was saved by a newer Barline (format version {0}; this one reads up to {VERSION})")]
    Newer(u64),
    #[error("it is damaged: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("it is damaged: {0}")]
    Map(#[from] Refusal),
}

/// What a take keeps beside its map.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TakeNotes {
    pub locked: bool,
    /// From this time on, the take is not yet placed on the host's timeline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unplaced_from: Option<Seconds>,
    /// The start and end of each doubtful bar.
    pub doubts: Vec<(Seconds, Seconds)>,
    pub evidence: Vec<PackedEvidence>,
}

/// An unbroken passage of evidence frames, which only the take can unpack.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PackedEvidence {
    pub start: Seconds,
    pub frames: String,
}

/// Read first and alone, since another version may change everything else.
#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    #[serde(default)]
    version: serde_json::Value,
}

#[derive(Serialize, Deserialize)]
struct Document {
    format: String,
    version: u32,
    regions: Vec<StoredRegion>,
    end: Seconds,
    #[serde(default)]
    markers: Vec<StoredMarker>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    take: Option<TakeNotes>,
}

#[derive(Serialize, Deserialize)]
struct StoredRegion {
    start: Seconds,
    bpm: Bpm,
    signature: Signature,
    offset: Quarters,
    length: Quarters,
    source: Source,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    accents: Vec<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    curve: Option<StoredCurve>,
}

#[derive(Serialize, Deserialize)]
struct StoredCurve {
    shape: Shape,
    to: Bpm,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    part: Option<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
struct StoredMarker {
    name: String,
    time: Seconds,
    pin: Pin,
}

pub(crate) fn write(map: &TempoMap) -> String {
    write_take(map, None)
}

pub(crate) fn read(text: &[u8]) -> Result<TempoMap, JsonError> {
    Ok(read_take(text)?.0)
}

pub(crate) fn write_take(map: &TempoMap, take: Option<TakeNotes>) -> String {
    let marker = |marker: &Marker| StoredMarker {
        name: marker.name.clone(),
        time: marker.time,
        pin: marker.pin,
    };
    let document = Document {
        format: FORMAT.to_owned(),
        version: VERSION,
        regions: map.regions().iter().map(StoredRegion::new).collect(),
        end: map.end().unwrap_or_default(),
        markers: map.markers().iter().map(marker).collect(),
        take,
    };
    serde_json::to_string_pretty(&document).expect("a document has no maps, so no keys to refuse")
        + "\n"
}

pub(crate) fn read_take(text: &[u8]) -> Result<(TempoMap, TakeNotes), JsonError> {
    let foreign = |error: serde_json::Error| {
        if error.is_data() {
            JsonError::Foreign
        } else {
            error.into()
        }
    };
    let heading: Heading = serde_json::from_slice(text).map_err(foreign)?;
    if heading.format.as_deref() != Some(FORMAT) {
        return Err(JsonError::Foreign);
    }
    if let Some(version) = heading
        .version
        .as_u64()
        .filter(|&version| version > VERSION.into())
    {
        return Err(JsonError::Newer(version));
    }
    let document: Document = serde_json::from_slice(text)?;
    let regions = document
        .regions
        .iter()
        .map(|region| region.until(document.end));
    let markers = document
        .markers
        .into_iter()
        .map(|marker| Marker::new(marker.name, marker.time, marker.pin));
    let map =
        TempoMap::assemble(regions.collect::<Result<_, _>>()?)?.with_markers(markers.collect())?;
    Ok((map, document.take.unwrap_or_default()))
}

impl StoredRegion {
    fn new(region: &Region) -> Self {
        let &Region {
            start,
            bpm,
            signature,
            offset,
            length,
            source,
            shape,
            ..
        } = region;
        let part = Some(region.ease).filter(|&ease| ease != WHOLE_EASE);
        let curve = (shape != Shape::Hold).then_some(StoredCurve {
            shape,
            to: region.end_bpm,
            part,
        });
        Self {
            start,
            bpm,
            signature,
            offset,
            length,
            source,
            accents: region.accents.steps().collect(),
            curve,
        }
    }

    fn until(&self, end: Seconds) -> Result<Region, Refusal> {
        let &Self {
            start,
            bpm,
            signature,
            offset,
            length,
            source,
            ..
        } = self;
        if let Some(step) = self
            .accents
            .iter()
            .find(|&&step| step >= signature.numerator())
        {
            return Err(Refusal::NoSuchBeat {
                beat: step.saturating_add(1),
                signature,
            });
        }
        let accents = Accents::new(self.accents.iter().copied());
        let mut region = Region {
            offset,
            length,
            source,
            accents,
            end,
            ..Region::new(start, bpm, signature)
        };
        if let Some(curve) = self
            .curve
            .as_ref()
            .filter(|curve| curve.shape != Shape::Hold)
        {
            (region.shape, region.end_bpm, region.ease) =
                (curve.shape, curve.to, curve.part.unwrap_or(WHOLE_EASE));
        }
        Ok(region)
    }
}
