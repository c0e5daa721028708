//! rekordbox XML: a track's `TEMPO` entries and its cues.
//!
//! rekordbox draws a grid line every `60 / Bpm` seconds, so its `Bpm` counts the beats of `Metro`,
//! whatever their note value.

use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use super::tracks::{self, TrackName};
use super::xml::{self, Element};
use super::{Job, Problem, limits, text};
use crate::map::{Beat, Marker, Pin, Region, TempoMap};
use crate::time::{Bpm, Seconds, Signature};

/// A new entry begins where the grid of the last would be this far from the beat, in seconds.
/// Entries are written to the millisecond, so less than half of one cannot be had.
const TOLERANCE: f64 = 0.000_9;
/// `TotalTime` is in whole seconds, so a comment tells Barline where its own grid ends.
const END_NOTE: &str = "<!-- Barline: the grid ends at second ";

/// A track's own element, and those inside it.
type Track<'a> = (Element<'a>, Vec<Element<'a>>);

pub(super) fn read(bytes: &[u8], job: &mut Job) -> Result<TempoMap, Problem> {
    let document = text::decode(bytes, job)?;
    let mut found: Vec<Track> = Vec::new();
    xml::walk(
        &document,
        ("DJ_PLAYLISTS", "a rekordbox collection"),
        |around, element| {
            match (around, found.last_mut()) {
                ([_, list], _) if list.is("COLLECTION") && element.is("TRACK") => {
                    found.push((element.clone(), Vec::new()))
                }
                ([_, list, track], Some((_, inside)))
                    if list.is("COLLECTION") && track.is("TRACK") =>
                {
                    inside.push(element.clone());
                    limits::check_count(inside.len(), limits::EVENTS, "entries in one track")?;
                }
                _ => {}
            }
            limits::check_count(found.len(), limits::EVENTS, "tracks")
        },
    )?;
    let noted_end = document.split_once(END_NOTE).filter(|_| found.len() == 1);
    let noted_end = noted_end.and_then(|(_, rest)| text::number(rest.split_once("-->")?.0));
    let gridded = found
        .into_iter()
        .filter(|(_, inside)| inside.iter().any(|entry| entry.is("TEMPO")));
    let named = gridded
        .map(|track| Ok((name(&track.0)?, track)))
        .collect::<Result<_, Problem>>()?;
    let (track, inside) = tracks::choose(named, job.options.track.as_deref())?;

    let (mut regions, mut markers) = (Vec::<Region>::new(), Vec::new());
    for entry in &inside {
        if entry.is("TEMPO") {
            let region = region(entry)?;
            // Of two entries in one place, the later holds.
            regions.pop_if(|last| last.start == region.start);
            if regions.last().is_some_and(|last| last.start > region.start) {
                return Err(entry.problem("this TEMPO begins before the one above it"));
            }
            regions.push(region);
        } else if entry.is("POSITION_MARK") {
            let name = entry
                .text("Name")?
                .filter(|name| !name.is_empty())
                .unwrap_or("Cue".into());
            markers.push(Marker::new(
                name,
                Seconds(entry.number("Start")?),
                Pin::Time,
            ));
        }
    }
    let total = track
        .text("TotalTime")?
        .and_then(|total| text::number(&total))
        .filter(|&total| total > 0.0);
    let mut end = job.grid_end(noted_end.or(total).map(Seconds))?;
    if let Some(last) = regions.last().filter(|last| last.start >= end) {
        end = last.start + last.bpm.seconds(last.signature.beat());
    }
    Ok(TempoMap::from_regions(regions, end)?.with_markers(markers)?)
}

fn name(track: &Element) -> Result<TrackName, Problem> {
    let field = |name| Ok::<_, Problem>(track.text(name)?.unwrap_or_default().into_owned());
    Ok(TrackName {
        id: field("TrackID")?,
        artist: field("Artist")?,
        title: field("Name")?,
        path: path_of(&field("Location")?),
    })
}

fn region(entry: &Element) -> Result<Region, Problem> {
    let signature = entry
        .optional("Metro", "a signature such as 4/4", |text| text.parse().ok())?
        .unwrap_or(Signature::FOUR_FOUR);
    let in_bar = |text: &str| {
        text.parse()
            .ok()
            .filter(|beat| (1..=signature.numerator()).contains(beat))
    };
    let position: u32 = entry
        .optional("Battito", "a beat of the bar", in_bar)?
        .unwrap_or(1);
    let bpm = entry.required("Bpm", "a tempo", |text| {
        Bpm::new(text::number(text)? * signature.beat().0).ok()
    })?;
    let mut region = Region::new(Seconds(entry.number("Inizio")?), bpm, signature);
    region.offset = signature.beat() * f64::from(position - 1);
    Ok(region)
}

pub(super) fn write(map: &TempoMap, out: &mut impl Write, job: &mut Job) -> Result<(), Problem> {
    let location = match &job.options.audio {
        Some(audio) => location_of(&std::path::absolute(audio)?),
        None => {
            job.warn("rekordbox finds a track by its audio file, and none was given: fill in Location, or give the recording");
            location_of(Path::new(""))
        }
    };
    let beats: Vec<Beat> = map.beats().collect();
    let end = map.end_of_last_beat().unwrap_or(Seconds::ZERO);
    let times: Vec<f64> = beats
        .iter()
        .map(|beat| beat.time.0)
        .chain([end.0])
        .collect();
    let average = 60.0 * beats.len() as f64 / (end.0 - times[0]);
    let total = job.length()?.unwrap_or(end).0.ceil().max(0.0);
    let name = xml::escaped(&job.title(), job);

    writeln!(
        out,
        "{}\n<DJ_PLAYLISTS Version=\"1.0.0\">",
        xml::DECLARATION
    )?;
    writeln!(
        out,
        r#"  <PRODUCT Name="Barline" Version="{}" Company=""/>"#,
        env!("CARGO_PKG_VERSION")
    )?;
    writeln!(out, r#"  <COLLECTION Entries="1">"#)?;
    writeln!(
        out,
        r#"    <TRACK TrackID="1" Name="{name}" TotalTime="{total}" AverageBpm="{average:.2}" Location="{location}">"#
    )?;
    let (mut index, mut grid_end) = (0, end.0);
    while let Some(first) = beats.get(index) {
        let start = (first.time.0 * 1000.0).round() / 1000.0;
        let bpm = (6000.0 / (times[index + 1] - times[index]))
            .round()
            .max(1.0)
            / 100.0;
        writeln!(
            out,
            r#"      <TEMPO Inizio="{start:.3}" Bpm="{bpm:.2}" Metro="{}" Battito="{}"/>"#,
            first.signature, first.position
        )?;
        let line = |count: u32| start + f64::from(count) * 60.0 / bpm;
        let on_grid = |(beat, count): &(&Beat, u32)| {
            beat.signature == first.signature
                && beat.position == (first.position - 1 + count) % first.signature.numerator() + 1
                && (line(*count) - beat.time.0).abs() <= TOLERANCE
        };
        let mut count = 1 + beats[index + 1..]
            .iter()
            .zip(1..)
            .take_while(on_grid)
            .count();
        // A reader would fill a long last beat with more beats, so that one gets its own entry.
        if count > 1 && (times[index + count] - line(count as u32)).abs() > 0.4 * 60.0 / bpm {
            count -= 1;
        }
        grid_end = line(count as u32);
        index += count;
    }
    for marker in map.markers() {
        let name = xml::escaped(&marker.name, job);
        writeln!(
            out,
            r#"      <POSITION_MARK Name="{name}" Type="0" Start="{:.3}" Num="-1"/>"#,
            marker.time.0
        )?;
    }
    // Rounded down, lest the next line of the grid fall inside it.
    writeln!(
        out,
        "      {END_NOTE}{:.6} -->\n    </TRACK>\n  </COLLECTION>",
        (grid_end * 1e6).floor() / 1e6
    )?;
    writeln!(
        out,
        "  <PLAYLISTS>\n    <NODE Type=\"0\" Name=\"ROOT\" Count=\"0\"/>\n  </PLAYLISTS>\n</DJ_PLAYLISTS>"
    )?;
    Ok(())
}

fn location_of(path: &Path) -> String {
    let mut location = "file://localhost/".to_owned();
    for byte in path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
        .trim_start_matches('/')
        .bytes()
    {
        if byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) {
            location.push(char::from(byte));
        } else {
            let _ = write!(location, "%{byte:02X}");
        }
    }
    location
}

fn path_of(location: &str) -> String {
    let mut pieces = location.trim_start_matches("file://localhost").split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escape = piece
            .split_at_checked(2)
            .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
