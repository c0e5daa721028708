//! Which column means what: by the header row if there is one, else by what the columns hold.

use super::rows::{Row, SPACES};
use super::values;
use crate::formats::error::quoted;
use crate::formats::{Job, Problem, text};

/// The most rows of title and header above the beats.
const PREAMBLE: usize = 30;

#[derive(Clone, Copy, PartialEq)]
enum Heading {
    Time,
    Position,
    Bar,
    Downbeat,
    Numerator,
    Denominator,
    Signature,
    Marker,
    Label,
    /// Known, and of no use in finding the beats.
    Other,
}

/// What the numbers in the time column count.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Unit {
    #[default]
    Seconds,
    Milliseconds,
    Samples,
}

#[derive(Default)]
pub(super) struct Columns {
    pub time: usize,
    pub unit: Unit,
    pub position: Option<usize>,
    /// Whether text in the position column names a marker, as in a label track.
    pub labelled: bool,
    pub bar: Option<usize>,
    pub downbeat: Option<usize>,
    pub numerator: Option<usize>,
    pub denominator: Option<usize>,
    pub signature: Option<usize>,
    pub marker: Option<usize>,
}

pub(super) fn is_heading(cell: &str) -> bool {
    heading(cell).is_some()
}

fn words(cell: &str) -> Vec<String> {
    cell.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

fn unit(word: &str) -> Option<Unit> {
    match word {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(Unit::Seconds),
        "ms" | "msec" | "millisecond" | "milliseconds" => Some(Unit::Milliseconds),
        "sample" | "samples" | "frame" | "frames" => Some(Unit::Samples),
        _ => None,
    }
}

fn heading(cell: &str) -> Option<Heading> {
    let words = words(cell);
    let has = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    Some(match () {
        () if words.len() > 4 => return None,
        () if has(&["signature", "meter", "metre"]) => Heading::Signature,
        () if has(&["numerator"]) || (has(&["per"]) && has(&["bar"])) => Heading::Numerator,
        () if has(&["denominator"]) => Heading::Denominator,
        () if has(&[
            "end",
            "duration",
            "length",
            "bpm",
            "tempo",
            "confidence",
            "index",
            "id",
        ]) =>
        {
            Heading::Other
        }
        () if has(&["time", "times", "timestamp", "start", "onset"])
            || words.iter().any(|word| unit(word).is_some()) =>
        {
            Heading::Time
        }
        () if has(&["downbeat"]) => Heading::Downbeat,
        () if has(&["beat", "position", "pos", "count"]) => Heading::Position,
        () if has(&["bar", "measure"]) => Heading::Bar,
        () if has(&["marker", "name", "section"]) => Heading::Marker,
        () if has(&["label", "text"]) => Heading::Label,
        () => return None,
    })
}

/// The columns, and the rows that are left below any title and header.
pub(super) fn find<'a, 'b>(
    rows: &'a [Row<'b>],
    separator: char,
    is_label_file: bool,
    job: &mut Job,
) -> Result<(Columns, &'a [Row<'b>]), Problem> {
    let mut header = None;
    let top = &rows[..rows.len().min(PREAMBLE)];
    // A spreadsheet's table may begin some columns in.
    let mut margins: Vec<_> = top
        .iter()
        .filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty()))
        .collect();
    margins.sort_unstable();
    let margin = margins.get(margins.len() / 2).copied().unwrap_or(0);
    let width = top.last().map_or(0, |row| row.cells.len());
    for (index, row) in top.iter().enumerate() {
        let time = header
            .and_then(|header| column(header, Heading::Time))
            .unwrap_or(margin);
        if values::time(row.cell(time)).is_some()
            && !is_numbered_title(row, rows.get(index + 1), separator)
        {
            let data = &rows[index..];
            let mut columns = header.map_or_else(
                || Columns {
                    time,
                    ..Columns::default()
                },
                |header| named(header, time),
            );
            if [columns.position, columns.bar, columns.downbeat] == [None; 3] {
                infer(&mut columns, header, data, is_label_file, job)?;
            }
            return Ok((columns, data));
        }
        // Cut at spaces, a title or a heading of two words does not line up with the columns.
        let lines_up = separator != SPACES || row.cells.len() == width;
        if lines_up
            && column(row, Heading::Time).is_some()
            && (row.cells.len() > 1 || words(row.cell(0)).len() <= 2)
        {
            header = Some(row);
        } else if row.cells.len() == width
            && row.cells.iter().any(|cell| text::number(cell).is_some())
        {
            if separator != SPACES {
                return Err(not_a_time(row, time));
            }
            job.warn(format!(
                "line {} was taken for a title, because {} is not a time",
                row.line,
                quoted(row.cell(time))
            ));
        }
    }
    let below = |row: &&Row| header.is_none_or(|header| row.line > header.line);
    Err(rows.iter().find(below).map_or_else(
        || Problem::new("the file has no beats in it"),
        |row| not_a_time(row, 0),
    ))
}

pub(super) fn not_a_time(row: &Row, column: usize) -> Problem {
    Problem::on_line(
        row.line,
        format_args!(
            "{} is not a time in seconds or as mm:ss.fff",
            quoted(row.cell(column))
        ),
    )
}

/// A title such as `01 Twist and Shout`, or a year alone, above times that have decimals.
fn is_numbered_title(row: &Row, next: Option<&Row>, separator: char) -> bool {
    let in_words = separator == SPACES
        && row.cells.len() > 1
        && values::position(row.cell(1)).is_none()
        && values::time(row.cell(1)).is_none();
    let alone = row.cells.len() == 1
        && next.is_some_and(|next| {
            next.cells.len() > 1 && values::time(next.cell(0)) < values::time(row.cell(0))
        });
    (in_words || alone)
        && values::digits(row.cell(0)).is_some()
        && next.is_some_and(|next| values::digits(next.cell(0)).is_none())
}

fn column(header: &Row, wanted: Heading) -> Option<usize> {
    header
        .cells
        .iter()
        .position(|cell| heading(cell) == Some(wanted))
}

fn named(header: &Row, time: usize) -> Columns {
    let words = words(header.cell(time));
    let find = |wanted| column(header, wanted);
    // Beside `beat`, which may count from the start of the piece, `position` is the one in the bar.
    let in_bar = header
        .cells
        .iter()
        .rposition(|cell| heading(cell) == Some(Heading::Position));
    let counted = in_bar.or(find(Heading::Bar)).or(find(Heading::Downbeat));
    Columns {
        time,
        unit: words
            .iter()
            .rev()
            .find_map(|word| unit(word))
            .unwrap_or_default(),
        position: in_bar,
        labelled: false,
        bar: find(Heading::Bar),
        downbeat: find(Heading::Downbeat),
        numerator: find(Heading::Numerator),
        denominator: find(Heading::Denominator),
        signature: find(Heading::Signature),
        marker: find(Heading::Marker).or(counted.and(find(Heading::Label))),
    }
}

/// Looks among the columns without a known heading for one that counts the beats of the bar.
fn infer(
    columns: &mut Columns,
    header: Option<&Row>,
    data: &[Row],
    is_label_file: bool,
    job: &mut Job,
) -> Result<(), Problem> {
    let time = columns.time;
    let most = |test: &dyn Fn(&Row, &Row) -> bool| {
        2 * data
            .array_windows()
            .filter(|[row, next]| test(row, next))
            .count()
            >= data.len().max(2) - 1
    };
    let later = |row: &Row, next: &Row, column| {
        values::time(row.cell(column))
            .is_some_and(|time| values::time(next.cell(column)) > Some(time))
    };
    let numbers_rows = |[row, next]: &[Row; 2]| {
        values::digits(row.cell(time))
            .is_some_and(|index| values::digits(next.cell(time)) == index.checked_add(1))
            && later(row, next, time + 1)
            && next.cell(time) != next.cell(time + 1)
    };
    if header.is_none()
        && data.len() > 2
        && data.array_windows().all(numbers_rows)
        && data
            .iter()
            .any(|row| values::whole(row.cell(time + 1)).is_none())
    {
        return Err(Problem::on_line(
            data[0].line,
            "either of the first two columns could be the time; add a header row that calls one of them \"time\"",
        ));
    }
    // Audacity puts each label's end between its start and its text.
    let ends = |row: &Row| values::time(row.cell(time + 1)) >= values::time(row.cell(time));
    let has_ends = data.iter().all(ends)
        && (data.iter().all(|row| row.cell(time) == row.cell(time + 1))
            || (data
                .iter()
                .any(|row| values::digits(row.cell(time + 1)).is_none())
                && (data.len() > 8 || data[0].cells.len() > time + 2)));
    let width = data
        .iter()
        .map(|row| row.cells.len())
        .max()
        .unwrap_or(0)
        .min(time + 16);
    let heading_of = |column| header.and_then(|header| heading(header.cell(column)));
    let open: Vec<usize> = (time + 1 + usize::from(has_ends)..width)
        .filter(|&column| {
            matches!(
                heading_of(column),
                None | Some(Heading::Label | Heading::Time)
            )
        })
        .collect();

    let counts = |&column: &usize| {
        let positions: Vec<u32> = data
            .iter()
            .filter_map(|row| values::position(row.cell(column)))
            .collect();
        let steps = positions
            .array_windows()
            .filter(|[a, b]| *b == a.saturating_add(1) || (*b == 1 && *a != 1))
            .count();
        2 * steps >= positions.len().max(2)
    };
    let holds = |&column: &usize, kind: fn(&str) -> bool| most(&|row, _| kind(row.cell(column)));
    let small = |cell: &str| values::whole(cell).is_some_and(|number| number <= 32);
    let chosen = open
        .iter()
        .copied()
        .find(counts)
        .or_else(|| open.iter().copied().find(|column| holds(column, small)));
    columns.labelled = is_label_file
        || has_ends
        || chosen.is_none_or(|column| heading_of(column) == Some(Heading::Label));
    columns.position = chosen.or_else(|| {
        open.iter()
            .copied()
            .find(|column| holds(column, |cell| text::number(cell).is_none()))
    });
    if let Some(unused) = open.first().filter(|_| columns.position.is_none()) {
        job.warn(format!(
            "column {} does not count the beats of a bar, so it was passed over",
            unused + 1
        ));
    }
    Ok(())
}
