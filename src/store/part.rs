//! A part file: the compressed strips of one image that one shard drew.
//!
//! It is a series of chunks: a [`Label`], then each strip with its checksum, in order.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Draft;
use crate::diagnostic::Result;
use crate::encode::chunk::{self, Name, OVERHEAD};
use crate::encode::png::Header;
use crate::encode::{Checksum, Deflated};
use crate::render::{Sink, Strip};

const LABEL: Name = *b"frLB";
const STRIP: Name = *b"frST";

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
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Label {
    pub shard: Shard,
    pub header: Header,
}

/// A value as JSON in a chunk, whose CRC shows any damage.
pub fn seal(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Neither step can fail on plain data in memory, and a reader would refuse the empty result.
    let _ = chunk::write(&mut bytes, LABEL, &serde_json::to_vec(value).unwrap_or_default());
    bytes
}

pub fn unseal<T: DeserializeOwned>(from: &mut impl Read) -> Option<T> {
    serde_json::from_slice(&chunk::read(from)?.data).ok()
}

fn read_strip(from: &mut impl Read) -> Option<Deflated> {
    let mut blocks = chunk::read(from).filter(|chunk| chunk.name == STRIP)?.data;
    let (rest, length) = blocks.split_last_chunk()?;
    let (rest, adler) = rest.split_last_chunk()?;
    let checksum =
        Checksum { adler: u32::from_be_bytes(*adler), length: u64::from_be_bytes(*length) };
    blocks.truncate(rest.len());
    Some(Deflated { blocks, checksum })
}

/// Reads a part. Its strips end early where it is damaged.
pub struct PartReader {
    pub label: Label,
    file: BufReader<File>,
}

impl PartReader {
    pub fn open(path: &Path) -> Option<Self> {
        let mut file = BufReader::new(File::open(path).ok()?);
        Some(Self { label: unseal(&mut file)?, file })
    }
}

impl Iterator for PartReader {
    type Item = Deflated;

    fn next(&mut self) -> Option<Deflated> {
        read_strip(&mut self.file)
    }
}

pub struct PartFile {
    file: File,
    draft: Draft,
    /// The strips that an earlier run finished.
    pub kept: u64,
}

impl PartFile {
    /// Starts `folder/name`, or goes on from its draft.
    pub fn open(folder: &Path, name: &Path, label: &Label) -> Result<Self> {
        let mut draft = Draft::open(folder, name)?;
        draft.is_resumable = true;
        let start = seal(label);
        let (mut kept, mut length) = (0, 0);
        if let Some(mut rest) = draft.earlier(&start) {
            length = start.len() as u64;
            while let Some(strip) = read_strip(&mut rest) {
                (kept, length) = (kept + 1, length + OVERHEAD + 12 + strip.blocks.len() as u64);
            }
        }
        let file = draft.keep(length).and_then(|()| draft.writer()).and_then(|mut file| {
            file.write_all(if length == 0 { &start } else { &[] }).map(|()| file)
        });
        Ok(Self { file: file.map_err(|error| draft.fail(&error))?, draft, kept })
    }
}

impl Sink for PartFile {
    fn accept(&mut self, strip: Strip) -> Result<()> {
        if let Some(Deflated { mut blocks, checksum }) = strip.deflated {
            blocks.extend(
                checksum.adler.to_be_bytes().into_iter().chain(checksum.length.to_be_bytes()),
            );
            chunk::write(&mut self.file, STRIP, &blocks)
                .map_err(|error| self.draft.fail(&error))?;
        }
        self.draft.tend();
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.draft.commit()
    }
}
