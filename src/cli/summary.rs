//! A map in a few lines, for a person.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use super::failure::printable;
use crate::map::{Region, TempoMap};
use crate::time::{Seconds, Signature};

/// The most regions or markers listed: about a screenful.
const LISTED: usize = 24;

pub(super) fn print(map: &TempoMap, source: &Path, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", printable(&source.to_string_lossy()))?;
    let (Some(first), Some(end)) = (map.beats().next(), map.end()) else {
        return writeln!(out, "  no beats");
    };
    let (beats, bars) = (
        counted(map.beats().count(), "beat"),
        counted(map.bars().count(), "bar"),
    );
    writeln!(
        out,
        "  {beats} in {bars}, from {} to {}",
        first.time.text(3),
        end.text(3)
    )?;
    writeln!(out, "  tempo      {}", tempo(map))?;
    writeln!(out, "  signature  {}", signatures(map))?;

    writeln!(
        out,
        "\n  {:>11}  {:>8}  {:>9}  {:>8}",
        "from", "bar.beat", "signature", "BPM"
    )?;
    for region in map.regions().iter().take(LISTED) {
        writeln!(
            out,
            "  {:>11}  {:>8}  {:>9}  {}",
            region.start.text(3),
            place(map, region.start),
            region.signature.to_string(),
            course(region)
        )?;
    }
    rest(map.regions().len(), "region", out)?;
    if !map.markers().is_empty() {
        writeln!(out, "\n  {:>11}  {:>8}  marker", "at", "bar.beat")?;
    }
    for marker in map.markers().iter().take(LISTED) {
        writeln!(
            out,
            "  {:>11}  {:>8}  {}",
            marker.time.text(3),
            place(map, marker.time),
            printable(&marker.name)
        )?;
    }
    rest(map.markers().len(), "marker", out)
}

/// The numbers of the bars that the analyser was unsure of.
pub(super) fn print_doubts(
    map: &TempoMap,
    doubts: &[Range<Seconds>],
    out: &mut impl Write,
) -> io::Result<()> {
    let bars = doubts
        .iter()
        .filter_map(|doubt| map.nearest_beat(doubt.start));
    let numbers: Vec<_> = bars.take(LISTED).map(|beat| beat.bar.to_string()).collect();
    if !numbers.is_empty() {
        writeln!(out, "\n  bars to check by ear: {}", numbers.join(", "))?;
    }
    rest(doubts.len(), "bar", out)
}

/// The median, and the range of nine beats in ten, which leaves pauses out.
fn tempo(map: &TempoMap) -> String {
    let tempi = map.sorted_tempi();
    let [low, median, high] = [1, 10, 19].map(|twentieths| {
        tempi
            .get(tempi.len() * twentieths / 20)
            .copied()
            .unwrap_or_default()
    });
    if high - low < 0.05 {
        format!("{median:.2} BPM")
    } else {
        format!("{median:.1} BPM, mostly between {low:.1} and {high:.1}")
    }
}

fn signatures(map: &TempoMap) -> String {
    let mut counts: Vec<(Signature, usize)> = Vec::new();
    for bar in map.bars() {
        match counts
            .iter_mut()
            .find(|(signature, _)| *signature == bar.signature)
        {
            Some((_, count)) => *count += 1,
            None => counts.push((bar.signature, 1)),
        }
    }
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    match counts[..] {
        [(only, _)] => only.to_string(),
        _ => counts
            .iter()
            .map(|&(signature, count)| format!("{signature} ({})", counted(count, "bar")))
            .collect::<Vec<_>>()
            .join(", "),
    }
}

fn course(region: &Region) -> String {
    let (from, to) = (region.bpm.get(), region.end_bpm().get());
    if from == to {
        format!("{from:8.2}")
    } else {
        format!("{from:8.2} to {to:.2}")
    }
}

fn place(map: &TempoMap, time: Seconds) -> String {
    let phase = map
        .quarters_at(time)
        .and_then(|position| map.phase_at(position));
    phase.map_or_else(String::new, |phase| format!("{}.{}", phase.bar, phase.beat))
}

fn rest(count: usize, thing: &str, out: &mut impl Write) -> io::Result<()> {
    if count > LISTED {
        writeln!(
            out,
            "  and {}",
            counted(count - LISTED, &format!("more {thing}"))
        )?;
    }
    Ok(())
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
