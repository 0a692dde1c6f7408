//! One thread's way into a [`Density`].
//!
//! Where a chunk's points fall close together, most are summed in a small cache of cells before they
//! go to the [`Queues`].

use std::ops::Range;

use super::cell::{AnyHit, CellKind, Hit, SMALL_CELL_BITS, SmallHit};
use super::density::Density;
use super::queues::{Addressing, Queues};
use crate::math::affine::Affine;
use crate::sample::Shared;
use crate::simd::{Lanes, Simd, Task};

pub const BUFFERED: usize = 256;
const SLOTS: usize = 4096;

/// Points of the plane, laid out for vector arithmetic.
#[derive(Clone)]
#[repr(align(64))]
pub struct PointBuffer {
    pub xs: [f64; BUFFERED],
    pub ys: [f64; BUFFERED],
    pub tints: [u32; BUFFERED],
    /// Only [`Accumulator::scatter`] reads these.
    pub weights: [u32; BUFFERED],
}

impl PointBuffer {
    pub const ZERO: Self = Self {
        xs: [0.0; BUFFERED],
        ys: [0.0; BUFFERED],
        tints: [0; BUFFERED],
        weights: [0; BUFFERED],
    };
}

/// It must be [finished](Self::finish), or some points are lost.
pub struct Accumulator<'a> {
    density: &'a Density,
    addressing: Addressing,
    simd: Simd,
    threads: usize,
    addresses: Box<[u32; SLOTS]>,
    /// A count in the low half, and a sum of tints in the high one.
    sums: Box<[u64; SLOTS]>,
    /// A cloud uses only one of these, so each is made when it is first needed.
    any: Option<Queues<'a, AnyHit>>,
    small: Option<Queues<'a, SmallHit>>,
}

impl<'a> Accumulator<'a> {
    pub fn new(density: &'a Density, shared: &Shared) -> Self {
        let addressing = Addressing::new(density);
        Self {
            density,
            addressing,
            simd: shared.simd,
            threads: shared.threads,
            addresses: Box::new([addressing.outside; SLOTS]),
            sums: Box::new([0; SLOTS]),
            any: None,
            small: None,
        }
    }

    /// The part of these rows that is being counted.
    pub fn within(&self, rows: &Range<u32>) -> Range<u32> {
        rows.start.max(self.density.rows.start)..rows.end.min(self.density.rows.end)
    }

    /// Whether any cell records the points' tints.
    pub fn is_tinted(&self) -> bool {
        self.density.kinds != [CellKind::Plain]
    }

    /// Adds a weight and a sum of tints to a cell, unless it lies past the end of its row. The row
    /// must be one that is being counted.
    #[inline(always)]
    pub fn add(&mut self, [column, row]: [u32; 2], weight: u32, tints: u32) {
        let Density { width, tile_rows, ref rows, .. } = *self.density;
        if column < width {
            let row = row - rows.start;
            let tile = row >> tile_rows.trailing_zeros();
            let address =
                tile << self.addressing.cell_bits | ((row & (tile_rows - 1)) * width + column);
            let queues = self.any.get_or_insert_with(|| Queues::new(self.density, self.threads));
            queues.push_one(address, weight, tints);
        }
    }

    #[inline(always)]
    fn locate(
        &self,
        buffer: &PointBuffer,
        to_grid: &Affine,
        rows: &Range<u32>,
        places: &mut Places,
    ) {
        let Self { density, addressing, .. } = *self;
        self.simd.run(Locate { buffer, to_grid, rows, density, addressing, places });
    }

    /// Counts those of the first `points` that fall in `rows`, which came from [`Self::within`].
    /// This suits points that often share a cell. A chunk may count at most 2^19 in this way.
    pub fn count(
        &mut self,
        buffer: &PointBuffer,
        points: usize,
        to_grid: &Affine,
        rows: &Range<u32>,
    ) {
        let mut places = [[0; BUFFERED]; 2];
        self.locate(buffer, to_grid, rows, &mut places);
        let queues = self.any.get_or_insert_with(|| Queues::new(self.density, self.threads));
        let (addresses, sums) = (&mut *self.addresses, &mut *self.sums);
        for ((address, slot), tint) in
            places[0].iter().zip(&places[1]).zip(&buffer.tints).take(points)
        {
            let (address, slot) = (*address, *slot as usize % SLOTS);
            if addresses[slot] != address {
                spill(queues, std::mem::replace(&mut addresses[slot], address), &mut sums[slot]);
            }
            sums[slot] += u64::from(*tint) << 32 | 1;
        }
    }

    /// Adds the first `points` with their weights. This suits points that fall far apart. It is
    /// quicker if the caller knows that the weights are `whole`: each is 0 or 1.
    pub fn scatter(&mut self, buffer: &PointBuffer, points: usize, to_grid: &Affine, whole: bool) {
        let Self { density, threads, addressing, simd, .. } = *self;
        if whole && addressing.cell_bits <= SMALL_CELL_BITS {
            let queues = self.small.get_or_insert_with(|| Queues::new(density, threads));
            simd.run(Scatter { buffer, points, to_grid, density, addressing, queues });
        } else {
            let queues = self.any.get_or_insert_with(|| Queues::new(density, threads));
            simd.run(Scatter { buffer, points, to_grid, density, addressing, queues });
        }
    }

    /// Must be called after each chunk, before a sum can overflow.
    pub fn end_chunk(&mut self) {
        let Some(queues) = &mut self.any else { return };
        for (address, sum) in self.addresses.iter().zip(&mut *self.sums).filter(|slot| *slot.1 > 0)
        {
            spill(queues, *address, sum);
        }
    }

    pub fn finish(self) {
        self.any.into_iter().for_each(Queues::finish);
        self.small.into_iter().for_each(Queues::finish);
    }
}

#[inline(never)]
fn spill(queues: &mut Queues<AnyHit>, address: u32, sum: &mut u64) {
    let sum = std::mem::take(sum);
    if sum > 0 {
        queues.push_one(address, sum as u32, (sum >> 32) as u32);
    }
}

/// Puts each point in its tile's queue. It is plain code, which the compiler vectorises.
struct Scatter<'a, 'b, H> {
    buffer: &'a PointBuffer,
    points: usize,
    to_grid: &'a Affine,
    density: &'a Density,
    addressing: Addressing,
    queues: &'a mut Queues<'b, H>,
}

impl<H: Hit> Task for Scatter<'_, '_, H> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { buffer, points, to_grid, density, addressing, queues } = self;
        let (width, row_bits) = (density.width, density.tile_rows.ilog2());
        let (top, height) = (density.rows.start, density.rows.len() as u32);
        let (outside, points) = (addressing.outside >> addressing.cell_bits, points.min(BUFFERED));
        let [mut tiles, mut cells] = nearest_cells(buffer, to_grid);
        let mut inside = 0_u32;
        for index in 0..BUFFERED {
            let (column, row) = (tiles[index], cells[index].wrapping_sub(top));
            let is_inside = (column < width) & (row < height) & (buffer.weights[index] > 0);
            tiles[index] = if is_inside { row >> row_bits } else { outside };
            cells[index] = (row & ((1 << row_bits) - 1)).wrapping_mul(width).wrapping_add(column);
            inside += u32::from(is_inside);
        }
        let hit = |index: usize| {
            (tiles[index], H::new(cells[index], buffer.weights[index], buffer.tints[index]))
        };
        if inside as usize > BUFFERED * 2 / 3 {
            return queues.push::<L>((0..points).map(hit));
        }
        // In a band or a zoomed view most points miss, and it is quicker to list the others first.
        let (mut listed, mut count) = ([0; BUFFERED], 0);
        for (index, tile) in tiles.iter().enumerate().take(points) {
            listed[count % BUFFERED] = index as u8;
            count += usize::from(*tile != outside);
        }
        queues.push::<L>(listed[..count].iter().map(|index| hit(usize::from(*index))));
    }
}

/// Each point's address, and its slot in the cache of cells.
type Places = [[u32; BUFFERED]; 2];

/// It is plain code, which the compiler vectorises.
struct Locate<'a> {
    buffer: &'a PointBuffer,
    to_grid: &'a Affine,
    rows: &'a Range<u32>,
    density: &'a Density,
    addressing: Addressing,
    places: &'a mut Places,
}

impl Task for Locate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let (density, Addressing { cell_bits, outside }) = (self.density, self.addressing);
        let (to_grid, width, row_bits) = (*self.to_grid, density.width, density.tile_rows.ilog2());
        let (top, height) = (self.rows.start, self.rows.len() as u32);
        let first_row = density.rows.start;
        let [columns, rows] = nearest_cells(self.buffer, &to_grid);
        let [addresses, slots] = self.places;
        for index in 0..BUFFERED {
            let (column, row) = (columns[index], rows[index].wrapping_sub(first_row));
            let is_inside = (column < width) & (rows[index].wrapping_sub(top) < height);
            let cell = (row & ((1 << row_bits) - 1)).wrapping_mul(width).wrapping_add(column);
            let address = row >> row_bits << cell_bits | cell;
            addresses[index] = if is_inside { address } else { outside };
            // The cells of a tall column, or of a patch about 64 each way, all get their own slot.
            slots[index] = if is_inside { column.wrapping_mul(65).wrapping_add(row) } else { 0 };
        }
    }
}

/// The columns and the rows of a buffer's points.
#[inline(always)]
fn nearest_cells(buffer: &PointBuffer, to_grid: &Affine) -> [[u32; BUFFERED]; 2] {
    let (to_grid, mut columns, mut rows) = (*to_grid, [0; BUFFERED], [0; BUFFERED]);
    for index in 0..BUFFERED {
        let [x, y] = to_grid.apply([buffer.xs[index], buffer.ys[index]]);
        (columns[index], rows[index]) = (nearest(x), nearest(y));
    }
    [columns, rows]
}

/// What is negative, huge or NaN comes out far past any grid.
#[inline(always)]
fn nearest(coordinate: f64) -> u32 {
    let coordinate = if coordinate > -1.0 { coordinate } else { -1.0 };
    crate::fractal::plane::nearest(if coordinate < 1e9 { coordinate } else { 1e9 }) as u32
}
