//! From rows to a map.

use std::collections::HashMap;

use super::columns::{self, Columns, Unit};
use super::rows::{self, Row, SPACES};
use super::values;
use crate::formats::error::quoted;
use crate::formats::{Format, Job, Problem, downbeats, text};
use crate::map::{Marker, Pin, PlacedBeat, Refusal, Source, TempoMap};
use crate::time::{Seconds, Signature};

/// If most beats are further apart than this, in seconds, the times are in some other unit.
const LONGEST_USUAL_BEAT: f64 = 30.0;
/// Numbers that climb past this without starting again count the whole piece, not a bar.
const LONGEST_LONE_BAR: u32 = 32;

pub(in crate::formats) fn read(
    bytes: &[u8],
    format: Format,
    job: &mut Job,
) -> Result<TempoMap, Problem> {
    let document = text::decode(bytes, job)?
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let (separator, rows) = rows::split(&document, format == Format::Csv)?;
    let (columns, rows) = columns::find(&rows, separator, format == Format::Labels, job)?;
    let per_second = match columns.unit {
        Unit::Seconds => 1.0,
        Unit::Milliseconds => 1000.0,
        Unit::Samples => job
            .sample_rate()?
            .ok_or_else(|| {
                Problem::new("its times are in samples; give the sample rate or the recording")
            })?
            .get(),
    };
    let beat_label = beat_label(rows, &columns);
    let (mut beat_rows, mut beats, mut markers) =
        (Vec::<&Row>::new(), Vec::<PlacedBeat>::new(), Vec::new());
    for row in rows {
        let time = Seconds(
            values::time(row.cell(columns.time))
                .ok_or_else(|| columns::not_a_time(row, columns.time))?
                / per_second,
        );
        let (label, name) = (row.cell(columns.position), row.cell(columns.marker));
        let position = values::position(label);
        if !name.is_empty() {
            markers.push(Marker::new(values::from_cell(name), time, Pin::Time));
            if label.is_empty() && columns.position.is_some() {
                continue;
            }
        }
        if position.is_none() && !label.is_empty() {
            if !columns.labelled {
                return Err(Problem::on_line(
                    row.line,
                    format_args!(
                        "{} is not a position in the bar, such as 3 or 12.3",
                        quoted(label)
                    ),
                ));
            }
            if beat_label.is_some_and(|usual| usual != label) {
                let rest = &row.cells[columns.position.unwrap_or(0)..];
                markers.push(Marker::new(
                    if separator == SPACES {
                        rest.join(" ")
                    } else {
                        label.to_owned()
                    },
                    time,
                    Pin::Time,
                ));
                continue;
            }
        }
        if let Some((before, last)) = beat_rows.last().zip(beats.last())
            && last.time >= time
        {
            return Err(out_of_order(row, before, last.time == time, &columns));
        }
        let mut beat = PlacedBeat::new(time, position);
        beat.signature = signature(row, &columns)?;
        beats.push(beat);
        beat_rows.push(row);
    }
    check_unit(&beats, &beat_rows)?;
    settle_positions(&mut beats, &beat_rows, &columns, job)?;
    let map = TempoMap::from_beats(&beats, Source::File).map_err(|refusal| {
        let (Refusal::NotATime(time) | Refusal::OutOfOrder(time)) = refusal else {
            return refusal.into();
        };
        let index = beats
            .partition_point(|beat| beat.time < time)
            .min(beats.len() - 1);
        Problem::on_line(beat_rows[index].line, refusal)
    })?;
    Ok(map.with_markers(markers)?)
}

/// For a beat that is earlier than the one before it, or `repeats` it.
fn out_of_order(row: &Row, before: &Row, repeats: bool, columns: &Columns) -> Problem {
    let [this, last] = [row, before].map(|row| quoted(row.cell(columns.time)));
    let line = before.line;
    let cause = if !repeats {
        format!("the beat at {this} does not come after the one at {last} on line {line}")
    } else if columns.labelled && row.cell(columns.position).is_empty() {
        format!(
            "a label without a name is a beat, and line {line} already has one at {last}; name it or remove it"
        )
    } else {
        format!("the beat at {this} repeats the one on line {line}")
    };
    Problem::on_line(row.line, cause)
}

/// The label, such as Audacity's `B`, that most rows without a position share. Those rows are beats
/// and the others markers. With no such label and no positions, every row is a beat.
fn beat_label<'a>(rows: &'a [Row], columns: &Columns) -> Option<&'a str> {
    let mut counts = HashMap::new();
    for label in rows.iter().map(|row| row.cell(columns.position)) {
        *counts
            .entry(if values::position(label).is_some() {
                ""
            } else {
                label
            })
            .or_insert(0) += 1;
    }
    let counted = rows
        .iter()
        .filter(|row| values::position(row.cell(columns.position)).is_some())
        .count()
        >= 2;
    if counted {
        Some("")
    } else {
        counts
            .into_iter()
            .find(|(_, count)| 2 * count > rows.len())
            .map(|(label, _)| label)
    }
}

fn signature(row: &Row, columns: &Columns) -> Result<Option<Signature>, Problem> {
    let (numerator, denominator, whole) = (
        row.cell(columns.numerator),
        row.cell(columns.denominator),
        row.cell(columns.signature),
    );
    let number = |cell: &str| {
        values::whole(cell).ok_or_else(|| {
            Problem::on_line(
                row.line,
                format_args!("{} is not a number of a signature", quoted(cell)),
            )
        })
    };
    let signature = match (numerator, denominator) {
        ("", _) if whole.is_empty() => return Ok(None),
        ("", _) => whole.parse(),
        (_, "") => Signature::new(number(numerator)?, 4),
        _ => Signature::new(number(numerator)?, number(denominator)?),
    };
    signature
        .map(Some)
        .map_err(|error| Problem::on_line(row.line, error))
}

fn check_unit(beats: &[PlacedBeat], rows: &[&Row]) -> Result<(), Problem> {
    let far_apart = beats
        .array_windows()
        .filter(|[beat, next]| (next.time - beat.time).0 > LONGEST_USUAL_BEAT)
        .count();
    if beats.len() > 1 && 2 * far_apart >= beats.len() {
        let cause = "the beats are too far apart for times in seconds; if they are in ms or samples, say so in a header row";
        return Err(Problem::on_line(rows[1].line, cause));
    }
    Ok(())
}

/// Checks the positions, or works them out from bar numbers or downbeat flags, or assumes them.
fn settle_positions(
    beats: &mut [PlacedBeat],
    rows: &[&Row],
    columns: &Columns,
    job: &mut Job,
) -> Result<(), Problem> {
    let counts_the_piece = beats
        .array_windows()
        .all(|[beat, next]| beat.position < next.position)
        && beats.last().is_some_and(|last| {
            (last.position > Some(LONGEST_LONE_BAR) || columns.downbeat.is_some())
                && last.signature.is_none()
        });
    if counts_the_piece {
        beats.iter_mut().for_each(|beat| beat.position = None);
    }
    if beats.iter().all(|beat| beat.position.is_none()) {
        let is_downbeat = |(index, row): (usize, &&Row)| match columns.downbeat {
            Some(flag) => {
                !["", "0", "0.0", "false", "no"].contains(&row.cell(flag).to_lowercase().as_str())
            }
            None => {
                columns.bar.is_some()
                    && rows[index.saturating_sub(1)].cell(columns.bar) != row.cell(columns.bar)
            }
        };
        let mut flags: Vec<bool> = rows.iter().enumerate().map(is_downbeat).collect();
        if flags.contains(&true) {
            // Bar numbers do not say whether the first bar is whole. It is, if as long as the next.
            let mut lines = flags
                .iter()
                .enumerate()
                .filter(|(_, is)| **is)
                .map(|(index, _)| index);
            flags[0] |= columns.downbeat.is_none()
                && lines
                    .next()
                    .zip(lines.next())
                    .is_none_or(|(first, second)| 2 * first >= second);
            beats
                .iter_mut()
                .zip(downbeats::positions(&flags, None))
                .for_each(|(beat, position)| beat.position = Some(position));
        }
    }
    let impossible = |beat: &PlacedBeat| {
        beat.position
            .filter(|position| !(1..=Signature::MOST_BEATS).contains(position))
    };
    if let Some((position, row)) = beats
        .iter()
        .zip(rows)
        .find_map(|(beat, row)| Some((impossible(beat)?, row)))
    {
        let cause = format_args!(
            "a position in the bar counts from 1 to at most {}, so it cannot be {position}",
            Signature::MOST_BEATS
        );
        return Err(Problem::on_line(row.line, cause));
    }
    let has_bars = beats.iter().any(|beat| beat.position.is_some());
    if let Some(index) = beats
        .iter()
        .position(|beat| has_bars && beat.position.is_none())
    {
        job.warn(format!(
            "line {} has no position in the bar, so it was taken for the next beat",
            rows[index].line
        ));
    }
    if let Some(first) = beats.first_mut().filter(|first| first.signature.is_none()) {
        first.signature = if has_bars {
            job.options.signature
        } else {
            Some(job.assume_bars())
        };
    }
    Ok(())
}
