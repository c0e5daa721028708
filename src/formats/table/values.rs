//! What one cell can hold.

use crate::formats::text;

/// Seconds, `mm:ss.fff` or `hh:mm:ss.fff`.
pub(super) fn time(cell: &str) -> Option<f64> {
    let cell = cell.strip_suffix('s').unwrap_or(cell);
    let Some((larger, seconds)) = cell.rsplit_once(':') else {
        return text::number(cell);
    };
    let (sign, larger) = larger
        .strip_prefix('-')
        .map_or((1.0, larger), |rest| (-1.0, rest));
    let minutes = match larger.split_once(':') {
        Some((hours, minutes)) => {
            60.0 * f64::from(digits(hours)?)
                + f64::from(digits(minutes).filter(|&minutes| minutes < 60)?)
        }
        None => f64::from(digits(larger)?),
    };
    let seconds = text::number(seconds).filter(|seconds| (0.0..60.0).contains(seconds))?;
    // To the nanosecond, so that the sum is the very number that the same time in seconds gives.
    Some(sign * ((60.0 * minutes + seconds) * 1e9).round() / 1e9)
}

/// A number written with digits alone.
pub(super) fn digits(cell: &str) -> Option<u32> {
    cell.parse().ok().filter(|_| !cell.starts_with('+'))
}

/// A whole number, also as a spreadsheet or NumPy writes it: `3.0`, `3.000e+00`.
pub(super) fn whole(cell: &str) -> Option<u32> {
    text::number(cell)
        .filter(|number| number.fract() == 0.0 && (0.0..1e9).contains(number))
        .map(|number| number as u32)
}

/// The beat in `3`, `Beat 3`, or a bar and beat such as `12.3` or `12:3`.
pub(super) fn position(cell: &str) -> Option<u32> {
    let cell = match cell.split_at_checked(4) {
        Some((word, rest)) if word.eq_ignore_ascii_case("beat") => rest.trim_start(),
        _ => cell,
    };
    whole(cell).or_else(|| {
        let (bar, beat) = cell.split_once(['.', ',', ':', '|'])?;
        digits(bar.trim()).and(digits(beat.trim()))
    })
}

/// Whether a spreadsheet would take a name for a formula, or it is such a name made safe.
fn is_formula(name: &str) -> bool {
    name.trim_start_matches(['\'', ' '])
        .starts_with(['=', '+', '-', '@'])
}

/// A name as a CSV cell that a spreadsheet shows as text.
pub(super) fn to_cell(name: &str) -> String {
    format!(
        "\"{}{}\"",
        if is_formula(name) { "'" } else { "" },
        name.replace('"', "\"\"")
    )
}

/// The name in a CSV cell that has lost its quotes.
pub(super) fn from_cell(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|name| is_formula(name))
        .unwrap_or(cell)
}
