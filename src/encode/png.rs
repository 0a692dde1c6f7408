//! Streams compressed strips into a PNG or an APNG, and reads back what was stamped on one.
//!
//! Besides the standard chunks, a file has the scene in an `iTXt` chunk, a fingerprint in `frID`,
//! and its own length in `frLN`, which shows at a glance that nothing is missing.
//!
//! The `png` crate frames the chunks. Its own stream writer compresses all the rows itself, in one
//! thread, so it can neither take strips that are compressed already nor go on with a draft.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use png::chunk::{ChunkType, IDAT, IEND, acTL, fcTL, fdAT, iTXt};
use serde::{Deserialize, Serialize};

use super::chunk::{self, Name, OVERHEAD};
use super::{Checksum, Deflated};

const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
const FINGERPRINT: Name = *b"frID";
const LENGTH: Name = *b"frLN";
/// The keyword, then no compression, no language and no translated keyword.
const SCENE_PREFIX: &[u8] = b"fracscene\0\0\0\0\0";
const ZLIB_HEADER: [u8; 2] = [0x78, 0x9c];
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];
/// The `frLN` and `IEND` chunks.
const TAIL: u64 = 8 + 2 * OVERHEAD;
/// The signature and the `IHDR`, `sRGB` and `frID` chunks, with which every release begins a file.
const HEAD: u64 = 8 + 13 + 1 + 64 + 3 * OVERHEAD;

/// All that goes into a file besides its strips.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Header {
    pub size: [u32; 2],
    pub depth: u32,
    pub has_alpha: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pixels_per_meter: Option<u32>,
    /// The strips in one frame.
    pub strips: u32,
    /// An APNG's number of frames, and the seconds that each lasts, as a fraction.
    pub animation: Option<(u32, [u16; 2])>,
    pub scene: Option<String>,
    pub fingerprint: String,
}

impl Header {
    /// The strips in all frames.
    pub fn all_strips(&self) -> u64 {
        u64::from(self.strips) * self.animation.map_or(1, |(frames, _)| frames.into())
    }

    /// Whether an APNG can number all its chunks. A frame has one for each strip, and three more.
    pub fn can_be_numbered(&self) -> bool {
        let frames = self.animation.map_or(0, |(frames, _)| u64::from(frames));
        frames * (u64::from(self.strips) + 3) <= i32::MAX as u64
    }

    /// The bytes that a file starts with, up to its first strip.
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let length = PngStream::new(&mut bytes, self)?.length;
        bytes.truncate(length as usize);
        Ok(bytes)
    }
}

pub struct PngStream<W: Write> {
    writer: png::Writer<W>,
    header: Header,
    length: u64,
    strips: u64,
    /// Of the current frame so far.
    checksum: Checksum,
    /// APNG numbers its frame chunks.
    sequence: u32,
}

impl<W: Write> PngStream<W> {
    pub fn new(to: W, header: &Header) -> io::Result<Self> {
        let mut encoder = png::Encoder::new(to, header.size[0], header.size[1]);
        encoder.set_color(if header.has_alpha {
            png::ColorType::Rgba
        } else {
            png::ColorType::Rgb
        });
        encoder.set_depth(if header.depth == 8 {
            png::BitDepth::Eight
        } else {
            png::BitDepth::Sixteen
        });
        let mut stream = Self {
            writer: encoder.write_header()?,
            header: header.clone(),
            length: SIGNATURE.len() as u64 + OVERHEAD + 13,
            strips: 0,
            checksum: Checksum::EMPTY,
            sequence: 0,
        };
        stream.chunk(png::chunk::sRGB, &[png::SrgbRenderingIntent::Perceptual as u8])?;
        stream.chunk(ChunkType(FINGERPRINT), header.fingerprint.as_bytes())?;
        if let Some(scene) = &header.scene {
            stream.chunk(iTXt, &[SCENE_PREFIX, scene.as_bytes()].concat())?;
        }
        // The stamp and the scene have fixed places, so this comes after them.
        if let Some(density) = header.pixels_per_meter.map(u32::to_be_bytes) {
            const METER: u8 = 1;
            stream.chunk(png::chunk::pHYs, &[&density[..], &density, &[METER]].concat())?;
        }
        if let Some((frames, _)) = header.animation {
            const FOR_EVER: u32 = 0;
            stream.chunk(acTL, [frames, FOR_EVER].map(u32::to_be_bytes).as_flattened())?;
        }
        stream.begin_frame()?;
        Ok(stream)
    }

    /// Adds the next strip.
    pub fn push(&mut self, strip: &Deflated) -> io::Result<()> {
        if self.strips > 0 && self.strips.is_multiple_of(self.header.strips.into()) {
            self.end_frame()?;
            self.begin_frame()?;
        }
        self.data(&strip.blocks)?;
        (self.strips, self.checksum) = (self.strips + 1, self.checksum.then(strip.checksum));
        Ok(())
    }

    /// Goes on after the strips of a still that the file already has.
    pub fn resume(&mut self, kept: &Kept) {
        (self.strips, self.length, self.checksum) = (kept.strips, kept.length, kept.checksum);
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.end_frame()?;
        self.chunk(ChunkType(LENGTH), &(self.length + TAIL).to_be_bytes())?;
        Ok(self.writer.finish()?)
    }

    fn begin_frame(&mut self) -> io::Result<()> {
        if let Some((_, delay)) = self.header.animation {
            let [width, height] = self.header.size;
            let place = [self.sequence, width, height, 0, 0].map(u32::to_be_bytes);
            // Each frame replaces the whole of the last: no disposal, and no blending.
            let control =
                [place.as_flattened(), delay.map(u16::to_be_bytes).as_flattened(), &[0, 0]]
                    .concat();
            self.chunk(fcTL, &control)?;
            self.sequence += 1;
        }
        self.checksum = Checksum::EMPTY;
        self.data(&ZLIB_HEADER)
    }

    fn end_frame(&mut self) -> io::Result<()> {
        self.data(&[&LAST_BLOCK[..], &self.checksum.adler.to_be_bytes()].concat())
    }

    fn data(&mut self, data: &[u8]) -> io::Result<()> {
        if self.sequence <= 1 {
            return self.chunk(IDAT, data);
        }
        self.sequence += 1;
        self.chunk(fdAT, &[&(self.sequence - 1).to_be_bytes(), data].concat())
    }

    fn chunk(&mut self, name: ChunkType, data: &[u8]) -> io::Result<()> {
        self.length += OVERHEAD + data.len() as u64;
        Ok(self.writer.write_chunk(name, data)?)
    }
}

/// The sound start of a file that was cut short.
#[derive(Clone, Copy, Debug)]
pub struct Kept {
    pub strips: u64,
    /// In bytes, with the header.
    pub length: u64,
    pub checksum: Checksum,
}

impl Kept {
    /// Reads the whole strips of a still, from just after its header.
    pub fn scan(from: &mut impl Read, header: &Header, header_length: u64) -> Self {
        let mut kept = Self { strips: 0, length: header_length, checksum: Checksum::EMPTY };
        while header.animation.is_none()
            && kept.strips < header.all_strips()
            && let Some(chunk) = chunk::read(from).filter(|chunk| chunk.name == IDAT.0)
            && let Some(checksum) = Checksum::of_blocks(&chunk.data)
        {
            kept.strips += 1;
            kept.length += OVERHEAD + chunk.data.len() as u64;
            kept.checksum = kept.checksum.then(checksum);
        }
        kept
    }
}

/// The chunks of a PNG, or `None` if it is not one.
fn chunks(file: impl Read) -> Option<impl Iterator<Item = chunk::Chunk>> {
    let mut file = BufReader::with_capacity(512, file);
    let mut signature = [0; 8];
    file.read_exact(&mut signature).ok()?;
    (signature == SIGNATURE).then(|| std::iter::from_fn(move || chunk::read(&mut file)))
}

/// What the start of a file says, if fracscene wrote it.
pub struct Stamp {
    pub size: [u32; 2],
    pub fingerprint: String,
}

/// Reads a file's stamp, and stops just after it.
pub fn read_stamp(mut file: &File) -> Option<Stamp> {
    file.rewind().ok()?;
    let mut chunks = chunks(file.take(HEAD))?;
    let first = chunks.next()?;
    let [width, height, ..] = *first.data.as_chunks().0 else { return None };
    let stamp = chunks.find(|chunk| chunk.name == FINGERPRINT)?;
    let fingerprint = String::from_utf8(stamp.data).ok()?;
    Some(Stamp { size: [width, height].map(u32::from_be_bytes), fingerprint })
}

/// The scene that follows a stamp, if the file carries one.
pub fn read_scene_after_stamp(mut file: &File) -> Option<String> {
    let chunk = chunk::read(&mut file).filter(|chunk| chunk.name == iTXt.0)?;
    String::from_utf8(chunk.data.strip_prefix(SCENE_PREFIX)?.to_vec()).ok()
}

/// Whether the file has the length that its end says it has.
pub fn has_its_length(mut file: &File) -> bool {
    let Ok(start) = file.seek(SeekFrom::End(-(TAIL as i64))) else { return false };
    let mut tail = BufReader::with_capacity(64, file);
    chunk::read(&mut tail).is_some_and(|chunk| chunk.data == (start + TAIL).to_be_bytes())
        && chunk::read(&mut tail).is_some()
}

/// Whether this is an image of ours that has lost some bytes. One that another program has
/// rewritten, say to add a caption, may keep our stamp, but its chunks still lead to an `IEND`.
pub fn is_damaged(mut file: &File) -> bool {
    let is_stamped = read_stamp(file).is_some();
    let mut walk = || -> io::Result<bool> {
        let length = file.seek(SeekFrom::End(0))?;
        let mut signature = Vec::new();
        file.rewind()?;
        file.take(SIGNATURE.len() as u64).read_to_end(&mut signature)?;
        // A file may be cut before the end of its stamp, and then has no pixels to lose.
        if !SIGNATURE.starts_with(&signature) || !is_stamped && length >= HEAD {
            return Ok(false);
        }
        let mut place = SIGNATURE.len() as u64;
        while place + OVERHEAD <= length {
            let mut fields = [[0; 4]; 2];
            file.seek(SeekFrom::Start(place))?;
            file.read_exact(fields.as_flattened_mut())?;
            if fields[1] == IEND.0 {
                return Ok(false);
            }
            place += OVERHEAD + u64::from(u32::from_be_bytes(fields[0]));
        }
        Ok(true)
    };
    walk().unwrap_or(false)
}

/// The scene in a PNG: `Err` if the file is not a PNG, and `Ok(None)` if it carries none.
pub fn read_scene(file: impl Read) -> io::Result<Option<String>> {
    let mut chunks = chunks(file).ok_or_else(|| io::Error::other("it is not a PNG file"))?;
    let text = chunks.find(|chunk| chunk.name == iTXt.0 && chunk.data.starts_with(SCENE_PREFIX));
    Ok(text.map(|chunk| String::from_utf8_lossy(&chunk.data[SCENE_PREFIX.len()..]).into_owned()))
}
