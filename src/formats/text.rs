//! Text in whatever encoding it was saved, and numbers however they were typed.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Job, Problem};

/// Decodes by byte-order mark, else as UTF-16 if every other byte is zero, else as an XML
/// declaration says, else as UTF-8 if it is valid, else as Windows-1252.
pub(super) fn decode<'a>(bytes: &'a [u8], job: &mut Job) -> Result<Cow<'a, str>, Problem> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(Problem::new("it is UTF-32 text; save it as UTF-8"));
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let encoding = marked
        .or_else(|| unmarked_utf16(bytes))
        .or_else(|| declared(bytes))
        .unwrap_or(UTF_8);
    let (mut text, mut damaged) = encoding.decode_with_bom_removal(bytes);
    // Windows-1252 almost never happens to be valid UTF-8, so a few bad bytes among good are damage.
    let is_mostly_bad =
        || 2 * text.matches('\u{FFFD}').count() > text.chars().filter(|c| !c.is_ascii()).count();
    if damaged && marked.is_none() && encoding == UTF_8 && is_mostly_bad() {
        (text, damaged) = WINDOWS_1252.decode_without_bom_handling(bytes);
        job.warn("the file is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8");
    }
    if 50 * text.trim_end_matches('\0').matches('\0').count() > text.len() {
        return Err(Problem::new("it is not a text file"));
    }
    if damaged {
        job.warn(format!(
            "some of the file is not valid {}, so names may be wrong",
            encoding.name()
        ));
    }
    Ok(text)
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(512)].as_chunks::<2>();
    let mostly_zero =
        |side: usize| 2 * pairs.iter().filter(|pair| pair[side] == 0).count() > pairs.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?.0;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    // Having been read as single bytes, it is not the UTF-16 that it may claim to be.
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
}

/// Without the spaces, seen or unseen, that editors and spreadsheets leave around a value.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\0' | '\u{1A}' | '\u{200B}' | '\u{FEFF}')
    })
}

/// A finite number with a decimal point or comma. Where it has both, the first groups thousands.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = trim(text);
    let value = text.parse::<f64>().ok().or_else(|| {
        let plain = text
            .replace('\u{2212}', "-")
            .replace(['\u{A0}', '\u{202F}', '\u{2009}', '\'', '\u{2019}'], " ");
        let (whole, fraction) = plain.rsplit_once(['.', ',']).unwrap_or((&plain, ""));
        let grouping = if plain[whole.len()..].starts_with(',') {
            '.'
        } else {
            ','
        };
        let mut groups = whole.split([grouping, ' ']);
        let leading = groups
            .next()
            .filter(|digits| !digits.is_empty() || whole.is_empty())?
            .to_owned();
        let whole = groups.try_fold(leading, |digits, group| {
            (group.len() == 3).then(|| digits + group)
        })?;
        format!("{whole}.{fraction}").parse().ok()
    });
    value.filter(|value| value.is_finite())
}

/// A name with each line break, tab or other control character turned into a space.
pub(super) fn one_line(name: &str, job: &mut Job) -> String {
    let line = name.replace(
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FFFE}' | '\u{FFFF}'),
        " ",
    );
    if line != name {
        job.warn("line breaks and control characters in names were written as spaces");
    }
    line
}
