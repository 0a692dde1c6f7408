//! Hits on their way to a [`Density`], with a queue for each tile.
//!
//! A grid is far larger than a core's own cache, and to fetch a cell from memory takes longer than
//! to make a point. So hits wait until there are enough to be worth fetching their whole tile, which
//! is then locked once for all of them.

use std::ops::Range;

use super::cell::{CellKind, Hit};
use super::density::Density;
use crate::simd::Lanes;

/// The size of one thread's queues, and of all the threads' together.
const BYTES: usize = 24 << 20;
const ALL_BYTES: usize = 64 << 20;
/// The size of a line of the CPU's cache.
const LINE: usize = 64;

/// How a cell is found. Its address has its tile's place in the density above `cell_bits`, and its
/// own place in that tile below. One more tile stands for all that is outside.
#[derive(Clone, Copy)]
pub struct Addressing {
    pub cell_bits: u32,
    pub outside: u32,
}

impl Addressing {
    pub fn new(density: &Density) -> Self {
        let cell_bits = (density.tile_rows * density.width).next_power_of_two().ilog2();
        Self { cell_bits, outside: (density.tiles().len() as u32) << cell_bits }
    }
}

pub struct Queues<'a, H> {
    density: &'a Density,
    cell_bits: u32,
    /// Each queue has this many places in `hits`.
    capacity: usize,
    hits: Vec<H>,
    /// For each queue, the next of its places in `hits`, and the end of them.
    spaces: Vec<Range<u32>>,
}

impl<'a, H: Hit> Queues<'a, H> {
    pub fn new(density: &'a Density, threads: usize) -> Self {
        let (queues, cells) = (density.tiles().len() + 1, density.tile_rows * density.width);
        let affordable = BYTES.min(ALL_BYTES / threads) / size_of::<H>() / queues;
        // The more memory a tile has, the more hits it takes to be worth fetching.
        let cell_bytes: usize = density.kinds.iter().map(CellKind::bytes).sum();
        let wanted = cells as usize * (cell_bytes / 2).max(4) / size_of::<H>();
        // An odd length keeps the ends of the queues out of one another's way in the CPU's cache.
        let capacity = affordable.min(wanted).max(32) | 1;
        let step = capacity as u32;
        Self {
            density,
            cell_bits: Addressing::new(density).cell_bits,
            capacity,
            hits: vec![H::default(); capacity * queues + LINE],
            spaces: (0..queues as u32).map(|queue| queue * step..(queue + 1) * step).collect(),
        }
    }

    /// Adds hits, each with the number of its queue.
    #[inline(always)]
    pub fn push<L: Lanes>(&mut self, all: impl Iterator<Item = (u32, H)>) {
        let (density, capacity) = (self.density, self.capacity);
        let (hits, spaces) = (&mut self.hits[..], &mut self.spaces[..]);
        for (queue, hit) in all {
            let space = &mut spaces[queue as usize];
            let place = space.start as usize;
            L::prefetch(&hits[place + LINE / size_of::<H>()]);
            hits[place] = hit;
            space.start += 1;
            if space.start == space.end {
                space.start -= capacity as u32;
                deliver(density, queue, &hits[space.start as usize..][..capacity]);
            }
        }
    }

    /// Adds one hit by its address.
    #[inline(always)]
    pub fn push_one(&mut self, address: u32, weight: u32, tint: u32) {
        let (queue, cell) = (address >> self.cell_bits, address & ((1 << self.cell_bits) - 1));
        self.push::<f64>([(queue, H::new(cell, weight, tint))].into_iter());
    }

    /// Delivers the hits that are still waiting.
    pub fn finish(self) {
        for (queue, space) in (0..).zip(&self.spaces) {
            let waiting = &self.hits[space.end as usize - self.capacity..space.start as usize];
            if !waiting.is_empty() {
                deliver(self.density, queue, waiting);
            }
        }
    }
}

#[inline(never)]
fn deliver(density: &Density, queue: u32, hits: &[impl Hit]) {
    if let Some(tile) = density.tiles().nth(queue as usize) {
        density.deposit(tile, hits);
    }
}
