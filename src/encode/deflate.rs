//! Compresses a strip into whole deflate blocks that refer to nothing before them.

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush, Inflate, InflateFlush};

use super::filter::{Filter, FilterRows};
use super::runs;
use crate::diagnostic::{Diagnostic, Result};
use crate::keys::output::{Canvas, Compression};
use crate::simd::Simd;

const WINDOW_BITS: u8 = 15;
/// In a strip that compresses to less than this, the table of a Huffman code takes a large share.
const FEW_BYTES: usize = 2048;

/// zlib's checksum of some filtered rows, with their length so that it can be joined to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checksum {
    pub adler: u32,
    pub length: u64,
}

impl Checksum {
    pub const EMPTY: Self = Self { adler: 1, length: 0 };

    pub fn then(self, next: Self) -> Self {
        Self {
            adler: adler32_combine(self.adler, next.adler, next.length),
            length: self.length + next.length,
        }
    }

    /// Finds a compressed strip's checksum again, if it is sound.
    pub fn of_blocks(mut blocks: &[u8]) -> Option<Self> {
        let mut inflate = Inflate::new(false, WINDOW_BITS);
        let (mut buffer, mut adler) = (vec![0; 1 << 16], 1);
        loop {
            let before = (inflate.total_in(), inflate.total_out());
            inflate.decompress(blocks, &mut buffer, InflateFlush::NoFlush).ok()?;
            let (read, written) = (
                (inflate.total_in() - before.0) as usize,
                (inflate.total_out() - before.1) as usize,
            );
            if (read, written) == (0, 0) {
                return blocks.is_empty().then_some(Self { adler, length: inflate.total_out() });
            }
            blocks = &blocks[read..];
            adler = adler32(adler, &buffer[..written]);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Deflated {
    pub blocks: Vec<u8>,
    pub checksum: Checksum,
}

/// One thread's working space.
#[derive(Default)]
pub struct Compressor {
    filtered: Vec<u8>,
    blocks: Vec<u8>,
}

impl Compressor {
    pub fn compress(&mut self, pixels: &[u8], canvas: &Canvas, simd: Simd) -> Result<Deflated> {
        use Filter::{Average, None, Paeth, Sub, Up};
        const QUICK: &[Filter] = &[Up, Paeth];
        self.filter(pixels, canvas, QUICK, simd);
        // A dither's pattern repeats too, and only zlib's search for matches finds that.
        let quick = if canvas.dither { Option::None } else { self.deflate_runs() };
        let mut best = quick.map_or_else(|| self.deflate(2), Ok)?;
        if canvas.compression == Compression::Smallest {
            let all: &[Filter] = &[None, Sub, Up, Average, Paeth];
            for candidates in [all, &[None], &[Sub], &[Up], &[Paeth]] {
                self.filter(pixels, canvas, candidates, simd);
                best = smaller(best, self.deflate(9)?);
            }
        } else if best.blocks.len() < (pixels.len() / 32).max(FEW_BYTES) {
            // On flat colour and on very few rows, the quick way falls far behind, and the thorough
            // one is quick too.
            best = smaller(best, self.deflate(6)?);
        }
        Ok(best)
    }

    fn filter(&mut self, pixels: &[u8], canvas: &Canvas, candidates: &[Filter], simd: Simd) {
        let (row_bytes, pixel_bytes) = (canvas.row_bytes(), canvas.pixel_bytes());
        let filtered = &mut self.filtered;
        simd.run(FilterRows { pixels, row_bytes, pixel_bytes, candidates, filtered });
    }

    fn deflate_runs(&mut self) -> Option<Deflated> {
        runs::deflate(&self.filtered, &mut self.blocks).map(|written| self.deflated(written))
    }

    fn deflate(&mut self, level: i32) -> Result<Deflated> {
        let mut deflate = Deflate::new(level, false, WINDOW_BITS);
        self.blocks.resize(zlib_rs::compress_bound(self.filtered.len()) + 64, 0);
        // A sync flush ends on a whole byte without ending the stream.
        let status = deflate.compress(&self.filtered, &mut self.blocks, DeflateFlush::SyncFlush);
        let (read, written) = (deflate.total_in(), deflate.total_out() as usize);
        if status.is_err() || read != self.filtered.len() as u64 || written == self.blocks.len() {
            return Err(Diagnostic::new("a strip could not be compressed"));
        }
        Ok(self.deflated(written))
    }

    /// The filtered rows, whose blocks take this many bytes.
    fn deflated(&self, written: usize) -> Deflated {
        let (adler, length) = (adler32(1, &self.filtered), self.filtered.len() as u64);
        Deflated { blocks: self.blocks[..written].to_vec(), checksum: Checksum { adler, length } }
    }
}

fn smaller(one: Deflated, other: Deflated) -> Deflated {
    std::cmp::min_by_key(one, other, |strip| strip.blocks.len())
}
