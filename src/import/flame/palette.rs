//! A flame's 256 colours, in each of the forms that programs write them.

use super::xml::{self, Element};
use crate::diagnostic::Result;
use crate::lexer::FileSlice;
use crate::palette::file::stops;

const ENTRIES: usize = 256;

type Entries = [Option<[f64; 3]>; ENTRIES];

/// The colours as CSS, if the flame has any.
pub fn read(children: &[Element<'_>]) -> Result<Option<Vec<String>>> {
    let mut entries = [None; ENTRIES];
    for child in children {
        match child.name.as_str() {
            "color" => one(child, &mut entries)?,
            "colors" => {
                let data = child.attributes.iter().filter(|(name, _)| name.as_str() == "data");
                hex(data.map(|(_, data)| *data), [4, 1], &mut entries)?;
            }
            "palette" => {
                let has_alpha = child.get("format").is_some_and(|format| format.text == "RGBA");
                let layout = if has_alpha { [4, 0] } else { [3, 0] };
                hex(child.text.iter().copied(), layout, &mut entries)?;
            }
            _ => {}
        }
    }
    Ok((0..ENTRIES).map(|index| Some(css(blended(&entries, index)?))).collect())
}

pub fn css(color: [f64; 3]) -> String {
    stops::hex(color.map(|channel| channel.round() as u8))
}

fn one(color: &Element<'_>, entries: &mut Entries) -> Result<()> {
    let Some(channels) = color.get("rgb").or_else(|| color.get("rgba")) else { return Ok(()) };
    let index = color.get("index").ok_or_else(|| color.name.fault("the colour has no `index`"))?;
    let numbers = xml::list(&channels)?;
    let rgb = numbers.first_chunk().ok_or_else(|| channels.fault("needs 3 numbers"))?;
    entries[index.whole(0..=ENTRIES as i64 - 1)? as usize] = Some(*rgb);
    Ok(())
}

/// Reads colours of `bytes` bytes each, whose red is at `red`.
///
/// flam3 writes a space for the leading 0 of a byte, and skips that space when it reads, so the rest
/// of that colour shifts by a digit. Those are the colours that it draws, so they are read alike.
fn hex<'a>(
    texts: impl Iterator<Item = FileSlice<'a>>,
    [bytes, red]: [usize; 2],
    entries: &mut Entries,
) -> Result<()> {
    let mut entries = entries.iter_mut();
    for text in texts {
        if let Some(word) = text.words().find(|word| !word.bytes().all(|c| c.is_ascii_hexdigit())) {
            return Err(word.fault("a palette's colours must be hexadecimal"));
        }
        let mut rest = text.as_str().trim();
        while !rest.is_empty()
            && let Some(entry) = entries.next()
        {
            let mut digits = rest;
            let channels: Option<Vec<_>> = (0..bytes).map(|_| take_byte(&mut digits)).collect();
            let channels = channels.ok_or_else(|| {
                let error = text.part(rest).fault("the palette ends in the middle of a colour");
                error.with_hint(format!("each colour has {} digits", 2 * bytes))
            })?;
            *entry = Some([0, 1, 2].map(|channel| channels[red + channel].into()));
            rest = rest[rest.ceil_char_boundary(2 * bytes)..].trim_start();
        }
    }
    Ok(())
}

/// Takes one or two hexadecimal digits, after any spaces.
fn take_byte(text: &mut &str) -> Option<u8> {
    let rest = text.trim_start();
    let digits;
    (digits, *text) = rest.split_at(rest.bytes().take(2).take_while(u8::is_ascii_hexdigit).count());
    u8::from_str_radix(digits, 16).ok()
}

/// An entry that is missing lies between its neighbours, round the circle.
fn blended(entries: &Entries, index: usize) -> Option<[f64; 3]> {
    let nearest = |step: usize| {
        (0..ENTRIES).find_map(|far| Some((far as f64, entries[(index + far * step) % ENTRIES]?)))
    };
    let ((back, before), (ahead, after)) = (nearest(ENTRIES - 1)?, nearest(1)?);
    Some([0, 1, 2].map(|i| before[i] + (after[i] - before[i]) * back / (back + ahead).max(1.0)))
}
