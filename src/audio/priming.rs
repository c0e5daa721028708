//! How many frames an AAC encoder put before the music in an MP4 file. Symphonia plays them,
//! which would make every beat 23 to 48 ms late.

use std::io::{Read, Seek, SeekFrom};

/// The largest `moov` box read, in bytes. An hour of audio needs under 1 MB, cover art a few more.
const LARGEST_INDEX: u64 = 64 << 20;

/// The priming that the file declares, in an edit list or in iTunes' gapless tag.
pub(super) fn declared(file: &mut (impl Read + Seek), hertz: u32) -> Option<u64> {
    let movie = movie(file)?;
    from_edit_list(&movie, hertz)
        .filter(|&frames| frames > 0)
        .or_else(|| from_itunes_tag(&movie))
}

fn movie(file: &mut (impl Read + Seek)) -> Option<Vec<u8>> {
    let mut start = 0_u64;
    loop {
        let mut head = [0; 16];
        file.seek(SeekFrom::Start(start)).ok()?;
        file.read_exact(&mut head).ok()?;
        let length = match number(&head, 0, 4)? {
            1 => number(&head, 8, 8)?,
            length => length,
        };
        if length < 8 {
            return None;
        }
        if &head[4..8] == b"moov" {
            let mut body = head[8..].to_vec();
            file.take(length.min(LARGEST_INDEX).saturating_sub(16))
                .read_to_end(&mut body)
                .ok()?;
            return Some(body);
        }
        start = start.checked_add(length)?;
    }
}

fn from_edit_list(movie: &[u8], hertz: u32) -> Option<u64> {
    let track = boxes(movie, *b"trak").find(|track| {
        descend(track, &[*b"mdia", *b"hdlr"])
            .is_some_and(|handler| handler.get(8..12) == Some(b"soun"))
    })?;
    // Version 1 of either box has 64-bit times where version 0 has 32-bit ones.
    let width = |body: &[u8]| if body.first() == Some(&1) { 8 } else { 4 };
    let media = descend(track, &[*b"mdia", *b"mdhd"])?;
    let timescale = number(media, 4 + 2 * width(media), 4)?;
    let list = descend(track, &[*b"edts", *b"elst"])?;
    let width = width(list);
    // An edit whose media time is -1 is a pause before the track, not a place in it.
    let edit = list
        .get(8..)?
        .chunks_exact(2 * width + 4)
        .find(|edit| edit[width] < 0x80)?;
    number(edit, width, width)?
        .checked_mul(u64::from(hertz))?
        .checked_div(timescale)
}

/// The tag is text, hexadecimal fields of which the second is the priming. It follows the tag's
/// name and the 16-byte head of a `data` box.
fn from_itunes_tag(movie: &[u8]) -> Option<u64> {
    let name = movie.windows(8).position(|window| window == b"iTunSMPB")?;
    let text = std::str::from_utf8(movie.get(name + 24..name + 44)?).ok()?;
    u64::from_str_radix(text.split_whitespace().nth(1)?, 16).ok()
}

fn descend<'a>(body: &'a [u8], path: &[[u8; 4]]) -> Option<&'a [u8]> {
    path.iter()
        .try_fold(body, |body, &kind| boxes(body, kind).next())
}

/// The bodies of the boxes of one kind that lie directly in `parent`.
fn boxes(mut parent: &[u8], kind: [u8; 4]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = usize::try_from(number(parent, 0, 4)?)
            .ok()
            .filter(|&length| length >= 8)?;
        parent.split_off(..length)
    })
    .filter(move |child| child[4..8] == kind)
    .map(|child| &child[8..])
}

fn number(bytes: &[u8], at: usize, width: usize) -> Option<u64> {
    Some(
        bytes
            .get(at..at + width)?
            .iter()
            .fold(0, |value, &byte| value << 8 | u64::from(byte)),
    )
}
