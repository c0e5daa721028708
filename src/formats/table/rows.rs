//! Cutting text into rows and cells, at whichever separator it uses.

use std::borrow::Cow;

use super::values;
use crate::formats::error::quoted;
use crate::formats::{Problem, limits, text};

/// Lines looked at to find the separator.
const SAMPLE: usize = 500;
/// The separator that stands for any run of white space.
pub(super) const SPACES: char = ' ';

/// A line with something in it.
pub(super) struct Row<'a> {
    /// From 1.
    pub line: usize,
    /// Trimmed, without their quotes, and without empty ones at the end.
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The cell in a column, or nothing if the row or the table has no such column.
    pub(super) fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        column
            .into()
            .and_then(|column| self.cells.get(column))
            .map_or("", |cell| cell)
    }
}

/// The separator and the rows of `document`, whose lines end in `\n`. `spreadsheet` lets a quoted
/// cell run over several lines, which in a label file would swallow the beats between two quotes.
pub(super) fn split(document: &str, spreadsheet: bool) -> Result<(char, Vec<Row<'_>>), Problem> {
    let separator = separator(document)?;
    let (mut rows, mut rest, mut line, mut cells_in_all) = (Vec::new(), document, 1, 0);
    while !rest.is_empty() {
        let (this, after) = rest.split_once('\n').unwrap_or((rest, ""));
        let mut row = Row {
            line,
            cells: Vec::new(),
        };
        if is_remark(this) {
            (rest, line) = (after, line + 1);
            continue;
        }
        // Where the rest of the file has tabs, a line that someone typed may have spaces.
        let typed = separator == '\t'
            && !this.trim_end().contains('\t')
            && this
                .split_whitespace()
                .all(|word| values::time(word).is_some());
        let (separator, start) = (if typed { SPACES } else { separator }, rest);
        loop {
            let (cell, more) = take_cell(&mut rest, separator, spreadsheet);
            row.cells.push(cell);
            cells_in_all += 1;
            limits::check_count(cells_in_all, limits::ITEMS, "cells")?;
            if !more {
                break;
            }
        }
        line += start[..start.len() - rest.len()].matches('\n').count();
        while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if !row.cells.is_empty() {
            rows.push(row);
            limits::check_count(rows.len(), limits::EVENTS, "rows")?;
        }
    }
    Ok((separator, rows))
}

/// A blank line, a comment, Excel's hint of the separator, or the frequencies under an Audacity label.
fn is_remark(line: &str) -> bool {
    let line = text::trim(line);
    // A column headed `#`, or a spreadsheet's error where a time should be.
    let is_row = [
        "#,", "#;", "#\t", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!", "#N/A",
    ]
    .iter()
    .any(|start| line.starts_with(start));
    line.is_empty()
        || (["#", "//", "sep=", "\\\t"]
            .iter()
            .any(|mark| line.starts_with(mark))
            && !is_row)
}

/// Takes one cell and what ends it from `rest`, and says whether its row goes on.
fn take_cell<'a>(rest: &mut &'a str, separator: char, spreadsheet: bool) -> (Cow<'a, str>, bool) {
    let ends = |c: char| c == '\n' || c == separator || (separator == SPACES && c.is_whitespace());
    let padding =
        |c: char| c.is_whitespace() && c != '\n' && (separator == SPACES || c != separator);
    let start = rest.trim_start_matches(padding);
    let in_quotes = closing_quote(start, spreadsheet).and_then(|close| {
        let after = &start[close + 1..];
        let after = if separator == SPACES {
            after
        } else {
            after.trim_start_matches(padding)
        };
        after.chars().next().is_none_or(ends).then(|| {
            (
                text::trim(&start[1..close]).replace("\"\"", "\"").into(),
                after,
            )
        })
    });
    let (cell, after) = in_quotes.unwrap_or_else(|| {
        let (cell, after) = start.split_at(start.find(ends).unwrap_or(start.len()));
        (text::trim(cell).into(), after)
    });
    let mut after = after.chars();
    let more = after.next().is_some_and(|end| end != '\n');
    *rest = after.as_str();
    (cell, more)
}

/// Where the quote that `cell` opens with closes.
fn closing_quote(cell: &str, over_lines: bool) -> Option<usize> {
    let mut bytes = cell
        .strip_prefix('"')?
        .bytes()
        .zip(1..)
        .take_while(|&(byte, _)| over_lines || byte != b'\n')
        .peekable();
    loop {
        let (byte, at) = bytes.next()?;
        if byte == b'"' && bytes.next_if(|&(next, _)| next == b'"').is_none() {
            return Some(at);
        }
    }
}

/// What most lines that begin with a number say the separator is.
fn separator(document: &str) -> Result<char, Problem> {
    let lines = || {
        document
            .lines()
            .zip(1..)
            .filter(|(line, _)| !is_remark(line))
            .map(|(line, number)| (text::trim(line), number))
            .take(SAMPLE)
    };
    let has_number = |line: &str| {
        line.trim_start_matches(['"', ',', ';', '-', '+', '.', ' '])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    let mut numbered: Vec<_> = lines().filter(|(line, _)| has_number(line)).collect();
    if numbered.is_empty() {
        numbered = lines().collect();
    }
    let most = |test: &dyn Fn(&str) -> bool| {
        2 * numbered.iter().filter(|(line, _)| test(line)).count() > numbered.len()
    };
    if let Some(plain) = ['\t', ';']
        .into_iter()
        .find(|&mark| most(&|line| line.contains(mark)))
    {
        return Ok(plain);
    }
    if !most(&|line| line.contains(',')) {
        // A file of bare times may have tabs on the few lines that carry a name.
        return Ok(if most(&|line| line.contains(char::is_whitespace)) {
            SPACES
        } else {
            tab_or_comma(&numbered)
        });
    }
    let after_decimal_comma = |line: &str| {
        let (before, after) = line.split_once(',')?;
        let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
        (!before.contains(['.', '"']) && values::time(before).is_some() && rest.len() < after.len())
            .then(|| rest.chars().next())
    };
    // One time with a decimal point before the comma shows that the comma is not the decimal mark.
    let has_points = numbered.iter().any(|(line, _)| {
        line.split_once(',')
            .is_some_and(|(first, _)| first.contains('.') && values::time(first).is_some())
    });
    if most(&|line| {
        after_decimal_comma(line)
            .flatten()
            .is_some_and(char::is_whitespace)
    }) && !has_points
    {
        return Ok(SPACES);
    }
    let has_header = lines().any(|(line, _)| {
        !has_number(line)
            && line.split(',').count() > 1
            && line.split(',').any(super::columns::is_heading)
    });
    if has_points
        || has_header
        || !most(&|line| {
            after_decimal_comma(line).is_some_and(|next| matches!(next, None | Some(',')))
        })
    {
        return Ok(',');
    }
    // What is left looks like `1,5`: one and a half seconds, or beat five at one second.
    let pairs: Option<Vec<_>> = numbered
        .iter()
        .map(|(line, _)| {
            line.split_once(',')
                .and_then(|(time, beat)| values::time(time).zip(values::digits(beat)))
        })
        .collect();
    let counts = pairs.is_some_and(|pairs| {
        pairs
            .array_windows()
            .all(|[a, b]| a.0 < b.0 && (b.1 == 1 || b.1 == a.1.wrapping_add(1)))
    });
    match numbered
        .iter()
        .find(|(line, _)| counts || line.matches(',').count() > 1)
    {
        Some((line, number)) => Err(Problem::on_line(
            *number,
            format_args!(
                "in {} a comma could be a decimal comma or a separator; use decimal points, semicolons or a header row",
                quoted(line)
            ),
        )),
        None => Ok('\t'),
    }
}

fn tab_or_comma(lines: &[(&str, usize)]) -> char {
    let named_after_comma = |line: &str| {
        line.split_once(',')
            .is_some_and(|(time, _)| time.contains('.') && values::time(time).is_some())
    };
    if lines.iter().any(|(line, _)| named_after_comma(line)) {
        ','
    } else {
        '\t'
    }
}
