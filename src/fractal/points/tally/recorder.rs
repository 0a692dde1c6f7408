//! Keeps a flame's tally in the cache, in bounded memory.
//!
//! While a flame is plotted, its points go only to the tally, and each tile's colours are worked out
//! at the end. If the tally outgrows its memory, a tile's share so far is coloured, written to the
//! cache as an instalment, and dropped. If it outgrows its room in the cache too, it is given up, and
//! the remaining points are coloured directly.
//!
//! A tile's record has its last instalment, the checksum of each earlier one, and the number of
//! those. The checksums matter because another run may cut the same tally differently.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::{Packer, Tally, color};
use crate::fractal::points::cell::{CellKind, Hit};
use crate::fractal::points::sheet::{Sheet, put_number, take_number};
use crate::sample::cache::Entry;
use crate::shade::flame::FlamePalette;
use crate::sync::Pool;

/// The record that says how much room was not enough, so that the next render does not try again.
const TOO_LARGE: &str = "tally-too-large";

pub struct Recorder {
    cached: Arc<Entry>,
    tiles: usize,
    /// The most bytes of tally in memory, and in all.
    memory: usize,
    room: usize,
    /// The bytes that are in memory, and those that have left it.
    held: AtomicUsize,
    encoded: AtomicUsize,
    is_given_up: AtomicBool,
    packers: Pool<Packer>,
}

/// What is recorded of one tile.
#[derive(Default)]
pub struct Recording {
    tally: Tally,
    /// The checksums of the instalments that were written.
    instalments: Vec<u32>,
    pub instalment_bytes: usize,
}

impl Recorder {
    /// There is none if the cache has no room, or if that room is known to be too little.
    pub fn new(cached: &Arc<Entry>, tiles: u32, memory: usize) -> Option<Self> {
        let too_little = cached.read(TOO_LARGE).and_then(|bytes| take_number(&mut &bytes[..]));
        (cached.room() as u64 > too_little.unwrap_or(0)).then(|| Self {
            cached: cached.clone(),
            tiles: tiles as usize,
            memory,
            room: cached.room(),
            held: AtomicUsize::new(0),
            encoded: AtomicUsize::new(0),
            is_given_up: AtomicBool::new(false),
            packers: Pool::default(),
        })
    }

    /// Whether it has written to the cache before the end. Only a slow flame does.
    pub fn has_instalments(&self) -> bool {
        self.encoded.load(Relaxed) > 0
    }

    /// Adds hits to the tile with this number and this many cells, and says whether it did. If not,
    /// the caller must colour them.
    pub fn add(
        &self,
        hits: &[impl Hit],
        (tile, cells): (u32, usize),
        recording: &mut Recording,
        colors: (&[CellKind], &mut [Sheet]),
    ) -> bool {
        if self.is_given_up.load(Relaxed) {
            self.take(recording, cells, colors);
            return false;
        }
        self.change(&mut recording.tally, |tally, packer| tally.add(hits, cells, packer));
        // Tiles that are larger than the average make way, so that the small ones keep packing well.
        let (held, size) = (self.held.load(Relaxed), recording.tally.bytes());
        if held <= self.memory || size < held / self.tiles {
            return true;
        }
        self.change(&mut recording.tally, Tally::pack);
        if recording.tally.bytes() > size / 3 * 2 {
            let bytes = self.take(recording, cells, colors);
            if !self.is_given_up.load(Relaxed) {
                let name = instalment_name(tile, recording.instalments.len());
                recording.instalments.push(crc32fast::hash(&bytes));
                recording.instalment_bytes += bytes.len();
                self.cached.write(&name, bytes);
            }
        }
        true
    }

    /// Changes a tally, and keeps count of its memory.
    fn change(&self, tally: &mut Tally, change: impl FnOnce(&mut Tally, &mut Packer)) {
        let before = tally.bytes();
        self.packers.lend(Packer::default, |packer| change(tally, packer));
        // If it has shrunk, both of these wrap round.
        self.held.fetch_add(tally.bytes().wrapping_sub(before), Relaxed);
    }

    /// Colours the rest of a tile's points. The result is the tile's record with its name, unless
    /// the tally was given up.
    pub fn finish(
        &self,
        (tile, cells): (u32, usize),
        mut recording: Recording,
        colors: (&[CellKind], &mut [Sheet]),
    ) -> Option<(String, Vec<u8>)> {
        let mut bytes = self.take(&mut recording, cells, colors);
        bytes.extend(recording.instalments.iter().flat_map(|checksum| checksum.to_le_bytes()));
        bytes.extend((recording.instalments.len() as u32).to_le_bytes());
        (!self.is_given_up.load(Relaxed)).then(|| (record_name(tile), bytes))
    }

    /// Empties a tile's tally into its sheets of colours, and gives it as bytes.
    fn take(
        &self,
        recording: &mut Recording,
        cells: usize,
        (kinds, sheets): (&[CellKind], &mut [Sheet]),
    ) -> Vec<u8> {
        let tally = std::mem::take(&mut recording.tally);
        self.held.fetch_sub(tally.bytes(), Relaxed);
        let bytes = self.packers.lend(Packer::default, |packer| tally.encode(packer));
        for (palette, sheet) in kinds.iter().filter_map(CellKind::palette).zip(sheets) {
            color(&bytes, palette, cells, sheet).expect("the tally was just encoded");
        }
        let encoded = self.encoded.fetch_add(bytes.len(), Relaxed) + bytes.len();
        if encoded > self.room && !self.is_given_up.swap(true, Relaxed) {
            let mut room = Vec::new();
            put_number(&mut room, self.room as u64);
            self.cached.write(TOO_LARGE, room);
        }
        bytes
    }
}

/// Adds a tile's colours to a blank sheet, if the cache has the whole of its tally.
pub fn recall(
    cached: &Entry,
    (tile, cells): (u32, usize),
    palette: &FlamePalette,
    sheet: &mut Sheet,
) -> Option<()> {
    let record = cached.read(&record_name(tile))?;
    let (rest, count) = record.split_last_chunk()?;
    let length = rest.len().checked_sub((u32::from_le_bytes(*count) as usize).checked_mul(4)?)?;
    let (last, checksums) = rest.split_at(length);
    for (number, checksum) in checksums.as_chunks().0.iter().enumerate() {
        let is_same =
            |bytes: &Arc<Vec<u8>>| crc32fast::hash(bytes) == u32::from_le_bytes(*checksum);
        let bytes = cached.read(&instalment_name(tile, number)).filter(is_same)?;
        color(&bytes, palette, cells, sheet)?;
    }
    color(last, palette, cells, sheet)
}

fn record_name(tile: u32) -> String {
    format!("tally-{tile}")
}

fn instalment_name(tile: u32, number: usize) -> String {
    format!("tally-{tile}-{number}")
}
