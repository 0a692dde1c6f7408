//! OpenEXR: linear colour, and for escape time the raw channels of Kalles Fraktaler and Fraktaler 3.
//!
//! Each row is compressed alone, so rows can be made on any thread and streamed to the file. The
//! crate's own writer cannot be fed row by row, and lists custom attributes in hash order. So the
//! file is put together here, from the crate's headers and chunks.

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom, Write};

use exr::block::{BlockIndex, UncompressedBlock};
use exr::compression::Compression;
use exr::math::Vec2;
use exr::meta::attribute::{self, AttributeValue, ChannelDescription, LineOrder, SampleType, Text};
use exr::meta::header::{self, LayerAttributes};
use exr::meta::{BlockDescription, MetaData, magic_number, sequence_end};
use exr::prelude::f16;

use super::png::Header;
use super::seal::Seal;
use crate::color::Rgba;
use crate::compose::RawPixel;
use crate::scene::Picture;
use crate::sort;

/// It is added to every count, because their readers take 0 for a pixel that was not computed.
const BIAS: u64 = 1024;
const SCENE: &str = "fracscene";
const FINGERPRINT: &str = "fracsceneFingerprint";
/// The file's length in bytes, which shows that it is complete and that nothing has rewritten it.
const LENGTH: &str = "fracsceneLength";

/// Where a channel's values come from.
#[derive(Clone, Copy)]
enum Values {
    Half(usize),
    Float(usize),
    Distance(usize),
    /// The 32 bits of the count from this one up.
    Count(u32),
    Fraction,
}

/// The channels and the size of one picture's file.
pub struct Layout {
    /// In the order of their names, as the format requires.
    channels: Vec<Values>,
    header: header::Header,
    /// The most steps in an orbit, if there are raw channels.
    iterations: Option<u64>,
}

impl Layout {
    pub fn new(picture: &Picture) -> Self {
        let canvas = &picture.canvas;
        let iterations = picture.subject.as_escape().map(|escape| escape.view.fractal.limit());
        let color = if canvas.depth == 8 { Values::Half } else { Values::Float };
        let mut channels = vec![("R", color(0)), ("G", color(1)), ("B", color(2))];
        channels.extend(canvas.has_alpha.then_some(("A", color(3))));
        if let Some(iterations) = iterations {
            channels.extend([
                ("DEX", Values::Distance(0)),
                ("DEY", Values::Distance(1)),
                ("NF", Values::Fraction),
            ]);
            match iterations + BIAS < u32::MAX.into() {
                true => channels.push(("N", Values::Count(0))),
                false => channels.extend([("N0", Values::Count(0)), ("N1", Values::Count(32))]),
            }
        }
        sort::by_key(&mut channels, |(name, _)| *name);
        let describe = |(name, values): &(&str, Values)| match values {
            Values::Half(_) => ChannelDescription::named(*name, SampleType::F16),
            Values::Count(_) => ChannelDescription::named(*name, SampleType::U32),
            _ => ChannelDescription::named(*name, SampleType::F32),
        };
        let size = (canvas.width as usize, canvas.height as usize);
        let horizontal_density = canvas.print.map(|print| print.dpi as f32);
        let header =
            header::Header::new(Text::default(), size, channels.iter().map(describe).collect())
                .with_encoding(
                    Compression::ZIP1,
                    BlockDescription::ScanLines,
                    LineOrder::Increasing,
                )
                .with_attributes(LayerAttributes {
                    horizontal_density,
                    ..LayerAttributes::default()
                });
        Self {
            channels: channels.into_iter().map(|(_, values)| values).collect(),
            header,
            iterations,
        }
    }

    /// One row, as each channel's samples in turn.
    fn row(&self, light: &[Rgba], raw: &[RawPixel], is_little_endian: bool) -> Vec<u8> {
        let mut row = Vec::with_capacity(light.len() * self.header.channels.bytes_per_pixel);
        let word =
            |bits: u32| if is_little_endian { bits.to_le_bytes() } else { bits.to_be_bytes() };
        let half =
            |bits: u16| if is_little_endian { bits.to_le_bytes() } else { bits.to_be_bytes() };
        // Rounding may leave a colour a little below zero. This also keeps NaN out of the file.
        let colors = |part: usize| {
            light.iter().map(move |pixel| if pixel.0[part] > 0.0 { pixel.0[part] } else { 0.0 })
        };
        for values in &self.channels {
            match *values {
                Values::Half(part) => row.extend(
                    colors(part).flat_map(|color| half(f16::from_f32_const(color).to_bits())),
                ),
                Values::Float(part) => {
                    row.extend(colors(part).flat_map(|color| word(color.to_bits())))
                }
                Values::Distance(axis) => {
                    row.extend(raw.iter().flat_map(|pixel| word(pixel.distance[axis].to_bits())))
                }
                Values::Fraction => {
                    row.extend(raw.iter().flat_map(|pixel| word(pixel.fraction.to_bits())))
                }
                Values::Count(shift) => {
                    let counts =
                        raw.iter().map(|pixel| pixel.count.map_or(u64::MAX, |count| count + BIAS));
                    row.extend(counts.flat_map(|count| word((count >> shift) as u32)));
                }
            }
        }
        row
    }

    fn rows<'a>(
        &'a self,
        light: &'a [Rgba],
        raw: &'a [RawPixel],
        is_little_endian: bool,
    ) -> impl Iterator<Item = Vec<u8>> {
        let width = self.header.layer_size.width();
        let mut raw = raw.chunks(width);
        light
            .chunks(width)
            .map(move |light| self.row(light, raw.next().unwrap_or_default(), is_little_endian))
    }

    /// Some rows as the file has them before compression. `raw` is empty if there are no raw channels.
    pub fn samples(&self, light: &[Rgba], raw: &[RawPixel]) -> Vec<u8> {
        self.rows(light, raw, true).flatten().collect()
    }

    /// The chunks of some rows, from row `top` on.
    pub fn chunks(&self, top: u32, light: &[Rgba], raw: &[RawPixel]) -> io::Result<Vec<u8>> {
        let (mut chunks, pixel_size) = (Vec::new(), Vec2(self.header.layer_size.width(), 1));
        for (row, data) in
            (top as usize..).zip(self.rows(light, raw, cfg!(target_endian = "little")))
        {
            let index = BlockIndex {
                layer: 0,
                pixel_position: Vec2(0, row),
                pixel_size,
                level: Vec2(0, 0),
            };
            let chunk = UncompressedBlock { index, data }
                .compress_to_chunk(std::slice::from_ref(&self.header));
            chunk.and_then(|chunk| chunk.write(&mut chunks, 1)).map_err(io::Error::other)?;
        }
        Ok(chunks)
    }

    /// All that comes before the table of rows. Its own length does not depend on `length`.
    fn start(&self, stamp: &Header, length: u64) -> exr::error::Result<Vec<u8>> {
        let text = |text: &str| AttributeValue::Text(Text::from_slice_unchecked(text.as_bytes()));
        let mut own = vec![
            (FINGERPRINT, text(&stamp.fingerprint)),
            (LENGTH, AttributeValue::F64(length as f64)),
        ];
        own.extend(stamp.scene.as_deref().map(|scene| (SCENE, text(scene))));
        if let Some(iterations) = self.iterations {
            let limit = i32::try_from(iterations)
                .map_or_else(|_| text(&iterations.to_string()), AttributeValue::I32);
            own.extend([
                ("Iterations", limit),
                ("IterationsBias", AttributeValue::I32(BIAS as i32)),
            ]);
        }
        let mut bytes = Vec::new();
        magic_number::write(&mut bytes)?;
        MetaData::validate(std::slice::from_ref(&self.header), true)?.write(&mut bytes)?;
        let own = own.into_iter().map(|(name, value)| (name.as_bytes(), value));
        for (name, value) in self.header.all_named_attributes().chain(own) {
            attribute::write(name, &value, &mut bytes)?;
        }
        sequence_end::write(&mut bytes)?;
        Ok(bytes)
    }
}

/// Writes a file from the top down. It holds nothing of the rows that it has written.
pub struct ExrStream<W> {
    to: W,
    layout: Layout,
    stamp: Header,
    /// Where the next entry of the table of rows goes, and where the next row does.
    entry: u64,
    end: u64,
}

impl<W: Write + Seek> ExrStream<W> {
    pub fn new(mut to: W, layout: Layout, stamp: &Header) -> io::Result<Self> {
        let start = layout.start(stamp, 0).map_err(io::Error::other)?;
        to.write_all(&start)?;
        let entry = start.len() as u64;
        Ok(Self {
            to,
            layout,
            stamp: stamp.clone(),
            entry,
            end: entry + 8 * u64::from(stamp.size[1]),
        })
    }

    /// Adds what [`Layout::chunks`] gave for the next rows.
    pub fn push(&mut self, chunks: &[u8]) -> io::Result<()> {
        // A chunk is its row's number, the length of its data, and the data.
        let (mut entries, mut place) = (Vec::new(), 0);
        while let Some(&[_, length, ..]) = chunks.get(place..).map(|rest| rest.as_chunks::<4>().0) {
            entries.extend((self.end + place as u64).to_le_bytes());
            place += 8 + u32::from_le_bytes(length) as usize;
        }
        for (at, bytes) in [(&mut self.entry, &entries[..]), (&mut self.end, chunks)] {
            self.to.seek(SeekFrom::Start(*at))?;
            self.to.write_all(bytes)?;
            *at += bytes.len() as u64;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.to.rewind()?;
        self.to.write_all(&self.layout.start(&self.stamp, self.end).map_err(io::Error::other)?)
    }
}

/// The attributes of a file's first part.
fn read_header(file: &File) -> io::Result<header::Header> {
    let meta = MetaData::read_from_buffered(BufReader::new(file), false).ok();
    meta.and_then(|meta| meta.headers.into_iter().next())
        .ok_or_else(|| io::Error::other("it is not an OpenEXR file"))
}

fn attribute_of<'a>(header: &'a header::Header, name: &str) -> Option<&'a AttributeValue> {
    header.own_attributes.other.get(&Text::from_slice_unchecked(name.as_bytes()))
}

fn text_of(header: &header::Header, name: &str) -> Option<String> {
    let AttributeValue::Text(text) = attribute_of(header, name)? else { return None };
    Some(String::from_utf8_lossy(text.as_slice()).into_owned())
}

/// What a file says of itself, if it still has the length that fracscene gave it.
pub fn read_seal(mut file: &File) -> Option<Seal> {
    let header = read_header(file).ok()?;
    let length = AttributeValue::F64(file.seek(SeekFrom::End(0)).ok()? as f64);
    let Vec2(width, height) = header.layer_size;
    let fingerprint =
        text_of(&header, FINGERPRINT).filter(|_| attribute_of(&header, LENGTH) == Some(&length))?;
    Some(Seal { fingerprint, size: [width as u32, height as u32], scene: text_of(&header, SCENE) })
}

pub fn read_scene(file: &File) -> io::Result<Option<String>> {
    Ok(text_of(&read_header(file)?, SCENE))
}
