//! A part file: the compressed strips of one image that one shard drew.
//!
//! It is a series of chunks: a [`Label`], then each strip with its checksum and its number, in
//! order. Which strips a shard draws depends on the whole batch, so only their numbers can prove
//! that a part fits the others.
//!
//! If the shards dealt out an image's points and not its strips, a part has each tile of its sums in
//! the place of a strip. Its shard alone then decides which points it holds.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Draft, Edition, Original, OutputFolder, cannot_write};
use crate::diagnostic::{Diagnostic, Result};
use crate::encode::chunk::{self, Name, OVERHEAD};
use crate::encode::png::Header;
use crate::encode::{Checksum, Deflated};
use crate::hash::sha256;
use crate::render::{Sink, Strip};

const LABEL: Name = *b"frLB";
const STRIP: Name = *b"frST";
/// The bytes after a strip's blocks: its checksum, its length before compression, and its number.
const TRAILER: u64 = 4 + 8 + 8;

/// One share of some work: number `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    /// The name of this shard's part of a file.
    pub fn part_of(self, name: &Path) -> PathBuf {
        name.with_added_extension(format!("{}-of-{}.part", self.index, self.count))
    }

    /// The file and the shard that a part's name stands for: the inverse of `part_of`.
    pub fn of_part(name: &str) -> Option<(&str, Self)> {
        let (whole, shard) = name.strip_suffix(".part")?.rsplit_once('.')?;
        let (index, count) = shard.split_once("-of-")?;
        Some((whole, Self { index: index.parse().ok()?, count: count.parse().ok()? }))
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Label {
    pub shard: Shard,
    pub header: Header,
    /// The number of its first strip, which differs from one deal to another.
    pub first_strip: Option<u64>,
    pub points: Option<DealtPoints>,
}

impl Label {
    /// Readies the place of the part with this label. If it is a preview of the part that is there,
    /// that one is kept under another name, with a warning. If it was itself kept so, it moves back.
    pub fn make_room(&self, path: &Path, original: Option<Original>) -> Result<Option<Diagnostic>> {
        let kept_as = |label: &Self| {
            let hash = sha256(&label.header.fingerprint);
            path.with_added_extension(format!("kept-{}", &hash[..8]))
        };
        let rename = |from: &Path, to: &Path| {
            std::fs::rename(from, to).map_err(|error| cannot_write(to, &error))
        };
        let is_print = |old: &Self| {
            let (new, old) = (Edition::of(&self.header), Edition::of(&old.header));
            new.is_preview_of(&old, super::modified(path), original)
        };
        let print = PartReader::open(path).map(|part| part.label).filter(is_print);
        let kept = print.as_ref().map(kept_as);
        kept.iter().try_for_each(|kept| rename(path, kept))?;
        if kept_as(self).is_file() {
            rename(&kept_as(self), path)?;
        }
        Ok(kept.map(|kept| {
            Diagnostic::new(format!("a part of a finer image is kept as {}", kept.display()))
                .with_hint("running that shard again takes it back without drawing")
        }))
    }
}

/// What a part needs to say if it holds the sums of a share of the points.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct DealtPoints {
    /// The resolved scene, from which `merge` draws the sums.
    pub scene: String,
    /// A hash of all that decides each cloud's sums, and how many tiles it has.
    pub clouds: Vec<(String, u32)>,
}

impl DealtPoints {
    pub fn tiles(&self) -> u64 {
        self.clouds.iter().map(|(_, tiles)| u64::from(*tiles)).sum()
    }
}

/// A value as JSON in a chunk, whose CRC shows any damage.
pub fn seal(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Neither step can fail on plain data in memory, and a reader would refuse the empty result.
    let _ = chunk::write(&mut bytes, LABEL, &serde_json::to_vec(value).unwrap_or_default());
    bytes
}

pub fn unseal<T: DeserializeOwned>(from: &mut dyn Read) -> Option<T> {
    serde_json::from_slice(&chunk::read(from)?.data).ok()
}

/// The next strip, if it is sound and has this number.
fn read_strip(from: &mut dyn Read, expected: u64) -> Option<Deflated> {
    let mut blocks = chunk::read(from).filter(|chunk| chunk.name == STRIP)?.data;
    let (rest, number) = blocks.split_last_chunk()?;
    let (rest, length) = rest.split_last_chunk()?;
    let (rest, adler) = rest.split_last_chunk()?;
    let is_expected = u64::from_be_bytes(*number) == expected;
    let checksum =
        Checksum { adler: u32::from_be_bytes(*adler), length: u64::from_be_bytes(*length) };
    blocks.truncate(rest.len());
    is_expected.then_some(Deflated { blocks, checksum })
}

fn write_strip(to: &mut impl Write, number: u64, strip: Deflated) -> io::Result<()> {
    let Deflated { mut blocks, checksum } = strip;
    blocks.extend(checksum.adler.to_be_bytes());
    blocks.extend(checksum.length.to_be_bytes());
    blocks.extend(number.to_be_bytes());
    chunk::write(to, STRIP, &blocks)
}

pub struct PartReader {
    pub label: Label,
    file: BufReader<File>,
}

impl PartReader {
    pub fn open(path: &Path) -> Option<Self> {
        let mut file = BufReader::new(File::open(path).ok()?);
        Some(Self { label: unseal(&mut file)?, file })
    }

    /// The next strip, if it is sound and has this number, counted across an APNG's frames.
    pub fn read(&mut self, number: u64) -> Option<Deflated> {
        read_strip(&mut self.file, number)
    }

    /// Where each of the next `count` strips starts, if they are all there and nothing else is.
    pub fn places(&mut self, count: u64) -> Option<Vec<u64>> {
        let mut end = self.file.stream_position().ok()?;
        let skip = |_| {
            let (place, mut length) = (end, [0; 4]);
            self.file.seek(SeekFrom::Start(place)).ok()?;
            self.file.read_exact(&mut length).ok()?;
            end += OVERHEAD + u64::from(u32::from_be_bytes(length));
            Some(place)
        };
        let places = (0..count).map(skip).collect::<Option<_>>()?;
        (self.file.get_ref().metadata().ok()?.len() == end).then_some(places)
    }

    /// The strip at one of those places, if it is sound and has this number.
    pub fn read_at(&mut self, place: u64, number: u64) -> Option<Deflated> {
        self.file.seek(SeekFrom::Start(place)).ok()?;
        self.read(number)
    }
}

pub struct PartFile<'a> {
    draft: Draft,
    /// The numbers of the strips still to come.
    strips: Box<dyn Iterator<Item = u64> + Send>,
    folder: &'a OutputFolder,
    name: PathBuf,
    edition: Edition,
    original: Option<Original>,
    /// The strips that an earlier run finished.
    pub kept: u64,
}

impl<'a> PartFile<'a> {
    /// Starts the part `name`, which is to hold these strips, or goes on from its draft.
    pub fn open(
        folder: &'a OutputFolder,
        name: PathBuf,
        label: &Label,
        strips: Box<dyn Iterator<Item = u64> + Send>,
        original: Option<Original>,
    ) -> Result<Self> {
        let start = seal(label);
        let mut draft = Draft::resume(folder, &name, &start)?;
        let mut strips = strips.peekable();
        let (mut kept, mut length) = (0, 0);
        if let Some(mut rest) = draft.earlier(&start) {
            length = start.len() as u64;
            while let Some(strip) = strips.peek().and_then(|number| read_strip(&mut rest, *number))
            {
                strips.next();
                kept += 1;
                length += OVERHEAD + TRAILER + strip.blocks.len() as u64;
            }
        }
        let missing: &[u8] = if length == 0 { &start } else { &[] };
        let started = draft.keep(length).and_then(|()| draft.handle()?.write_all(missing));
        started.map_err(|error| draft.fail(&error))?;
        let (strips, edition) = (Box::new(strips), Edition::of(&label.header));
        Ok(Self { draft, strips, folder, name, edition, original, kept })
    }

    /// Hands the first `count` strips to `take`, from a part that holds all the strips of its image.
    pub(super) fn read_back(
        &self,
        count: u64,
        take: &mut dyn FnMut(Deflated) -> Result<()>,
    ) -> Result<()> {
        let failed = |error| cannot_write(&self.draft.path(), &error);
        let mut file = BufReader::new(self.draft.handle().map_err(failed)?);
        file.rewind().map_err(failed)?;
        let _label = chunk::read(&mut file);
        for number in 0..count {
            let strip = read_strip(&mut file, number);
            take(strip.ok_or_else(|| failed(io::Error::other("it cannot be read back")))?)?;
        }
        file.seek(SeekFrom::End(0)).map(drop).map_err(failed)
    }

    /// Removes the part without ever giving it its name.
    pub(super) fn discard(self) -> Result<()> {
        self.end(|draft| {
            draft.discard();
            Ok(())
        })
    }

    /// Ends the draft, and then clears the older drafts that it makes useless.
    fn end(self, end_draft: impl FnOnce(Draft) -> Result<()>) -> Result<()> {
        let Self { draft, folder, name, edition, original, .. } = self;
        let took_long = draft.is_precious();
        end_draft(draft)?;
        folder.clear_drafts(&name, &|mut old| {
            let written = old.metadata().and_then(|metadata| metadata.modified()).ok();
            let label = unseal::<Label>(&mut old);
            let old = label.map(|label| Edition::of(&label.header));
            edition.makes_obsolete(old, written, original, took_long)
        });
        Ok(())
    }
}

impl Sink for PartFile<'_> {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        if let Some((number, strip)) = self.strips.next().zip(strip.deflated) {
            let written =
                self.draft.handle().and_then(|mut file| write_strip(&mut file, number, strip));
            written.map_err(|error| self.draft.fail(&error))?;
        }
        self.draft.tend();
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.end(Draft::commit)
    }
}
