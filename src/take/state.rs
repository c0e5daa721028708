//! The take as text: a plugin's state, or a `.json` map.
//!
//! Evidence is stored as base64 of zlib, byte 0 of every frame first, then byte 1 and so on, which
//! compresses better than frame by frame. The state packs the map's JSON in the same way. Zlib's
//! checksum shows damage.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use miniz_oxide::{deflate, inflate};
use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::recording::{Chunk, FRAME};
use super::{Recording, Snapshot};
use crate::formats::json::{self, JsonError, PackedEvidence, TakeNotes};
use crate::listen::Evidence;
use crate::map::TempoMap;
use crate::time::Seconds;

const VERSION: u32 = 1;
const FRAME_BYTES: usize = 8;
/// The fastest level that still builds Huffman codes for its data, which is where the gain is.
const COMPRESSION: u8 = 2;
/// The most that is unpacked: a week of evidence, and a map of a million regions.
const MOST_FRAMES: usize = 7 * 24 * 3600 * Evidence::PER_SECOND;
const MOST_MAP_BYTES: usize = 256 << 20;

/// Why a state or a `.json` map was refused. It reads on from "because".
#[derive(Debug, thiserror::Error)]
pub(crate) enum StateError {
    #[error("it was saved by a newer Barline (state version {0}; this one reads up to {VERSION})")]
    Newer(u32),
    #[error("it is damaged: {0}")]
    Damaged(&'static str),
    #[error("the map is locked")]
    Locked,
    #[error(transparent)]
    Json(#[from] JsonError),
}

/// Read first and alone, since another version may change everything else.
#[derive(Deserialize)]
struct Heading {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    map: String,
    evidence: Vec<PackedEvidence>,
}

pub(super) fn save(take: &Snapshot) -> String {
    let map = pack(json::write_take(&take.map, Some(notes(take))).as_bytes());
    let state = State {
        version: VERSION,
        map,
        evidence: pack_evidence(&take.evidence),
    };
    serde_json::to_string(&state).expect("a state has no maps, so no keys to refuse")
}

/// The contents, and whether they are locked.
pub(super) fn load(text: &str) -> Result<(Contents, bool), StateError> {
    let Heading { version } = serde_json::from_str(text).map_err(JsonError::from)?;
    if version > VERSION {
        return Err(StateError::Newer(version));
    }
    let state: State = serde_json::from_str(text).map_err(JsonError::from)?;
    let document =
        unpack(&state.map, MOST_MAP_BYTES).ok_or(StateError::Damaged("its map does not unpack"))?;
    let (map, notes) = json::read_take(&document)?;
    contents(
        map,
        TakeNotes {
            evidence: state.evidence,
            ..notes
        },
    )
}

impl Snapshot {
    /// The take as a `.json` map, evidence included.
    pub(crate) fn to_json(&self) -> String {
        json::write_take(
            &self.map,
            Some(TakeNotes {
                evidence: pack_evidence(&self.evidence),
                ..notes(self)
            }),
        )
    }
}

pub(super) fn from_json(text: &[u8]) -> Result<(Contents, bool), StateError> {
    let (map, notes) = json::read_take(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text))?;
    contents(map, notes)
}

/// All but the evidence.
fn notes(take: &Snapshot) -> TakeNotes {
    let doubts = take.doubts.iter().map(|bar| (bar.start, bar.end)).collect();
    TakeNotes {
        locked: take.locked,
        unplaced_from: take.unplaced_from,
        doubts,
        evidence: Vec::new(),
    }
}

fn contents(map: TempoMap, notes: TakeNotes) -> Result<(Contents, bool), StateError> {
    if !notes.doubts.is_sorted_by_key(|bar| bar.0) {
        return Err(StateError::Damaged("its doubtful bars are out of order"));
    }
    let contents = Contents {
        map: map.into(),
        evidence: unpack_evidence(&notes.evidence)?,
        doubts: notes
            .doubts
            .into_iter()
            .map(|(start, end)| start..end)
            .collect(),
        unplaced_from: notes.unplaced_from,
    };
    Ok((contents, notes.locked))
}

fn pack_evidence(recording: &Recording) -> Vec<PackedEvidence> {
    let pack_passage = |passage: &[Chunk]| {
        let frames: Vec<_> = passage
            .iter()
            .flat_map(|chunk| chunk.frames.iter())
            .map(|frame| frame.to_bytes())
            .collect();
        let planes: Vec<u8> = (0..FRAME_BYTES)
            .flat_map(|byte| frames.iter().map(move |frame| frame[byte]))
            .collect();
        PackedEvidence {
            start: passage[0].start,
            frames: pack(&planes),
        }
    };
    recording
        .chunks()
        .chunk_by(Chunk::leads_to)
        .map(pack_passage)
        .collect()
}

fn unpack_evidence(passages: &[PackedEvidence]) -> Result<Recording, StateError> {
    let (mut recording, mut room) = (Recording::default(), MOST_FRAMES);
    let furthest: Seconds = FRAME * MOST_FRAMES as f64;
    for passage in passages {
        let earliest = recording.span().map_or(-furthest, |span| span.end - FRAME);
        if !(earliest..furthest).contains(&passage.start) {
            return Err(StateError::Damaged("its evidence is out of order"));
        }
        let planes = unpack(&passage.frames, room * FRAME_BYTES)
            .filter(|planes| planes.len().is_multiple_of(FRAME_BYTES))
            .ok_or(StateError::Damaged("its evidence does not unpack"))?;
        let count = planes.len() / FRAME_BYTES;
        let frame =
            |index| Evidence::from_bytes(std::array::from_fn(|byte| planes[byte * count + index]));
        recording.begin(passage.start, &(0..count).map(frame).collect::<Vec<_>>());
        room -= count;
    }
    Ok(recording)
}

fn pack(bytes: &[u8]) -> String {
    STANDARD.encode(deflate::compress_to_vec_zlib(bytes, COMPRESSION))
}

fn unpack(text: &str, most_bytes: usize) -> Option<Vec<u8>> {
    inflate::decompress_to_vec_zlib_with_limit(&STANDARD.decode(text).ok()?, most_bytes).ok()
}
