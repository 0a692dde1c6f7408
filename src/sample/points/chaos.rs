//! The chaos game: a point hops by maps picked at random, and each hop is plotted.

use std::ops::Range;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::Plotter;
use super::attractor::{Attractor, tint};
use super::density::{Grid, Tally};
use super::pieces::{self, Piece};
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::scene::figure::{Affine, Point};
use crate::scene::points::{Ifs, Picker};
use crate::simd::Simd;

const CHUNK_POINTS: u64 = 1 << 18;

pub struct Chaos {
    /// Each map with its tint. Any byte is an index, which saves a bounds check a point.
    maps: Box<[(Affine, u32); 256]>,
    picker: Picker,
    starts: Vec<(Point, u32)>,
    shares: Vec<Share>,
    points: u64,
}

/// A piece, and its part of the work.
struct Share {
    piece: Piece,
    rows: Range<u32>,
    points: u64,
    chunks: Range<u64>,
}

impl Chaos {
    pub fn new(
        ifs: &Ifs,
        attractor: &Attractor,
        grid: &Grid,
        points: u64,
        context: &Context,
    ) -> Result<Self> {
        let pieces = pieces::cut(ifs, attractor, grid, points, context)?;
        let total: f64 = pieces.iter().map(|piece| piece.weight).sum();
        // Rounding the running sum, and not each share, deals out exactly `points`.
        let (mut weight, mut dealt, mut chunks) = (0.0, 0, 0..0);
        let mut shares = Vec::with_capacity(pieces.len());
        for piece in pieces {
            weight += piece.weight;
            let share = (weight / total * points as f64).round() as u64 - dealt;
            dealt += share;
            chunks = chunks.end..chunks.end + share.div_ceil(CHUNK_POINTS);
            let rows = (piece.bounds.min[1] - 1.0) as u32..(piece.bounds.max[1] + 2.0) as u32;
            shares.push(Share { piece, rows, points: share, chunks: chunks.clone() });
        }
        let mut maps = Box::new([(Affine::IDENTITY, 0); 256]);
        for (index, map) in ifs.maps.iter().enumerate() {
            maps[index] = (*map, tint(ifs, index));
        }
        let (picker, starts) = (Picker::new(&ifs.weights), attractor.samples.clone());
        Ok(Self { maps, picker, starts, shares, points })
    }
}

impl Plotter for Chaos {
    fn chunks(&self) -> u64 {
        self.shares.last().map_or(0, |share| share.chunks.end)
    }

    fn points(&self) -> f64 {
        self.points as f64
    }

    fn plot(&self, chunk: u64, tally: &mut Tally, _: Simd) {
        let share = &self.shares[self.shares.partition_point(|share| share.chunks.end <= chunk)];
        let Some(mut window) = tally.within(&share.rows) else { return };
        let Piece { to_grid, tint, depth, seed, .. } = share.piece;
        let number = chunk - share.chunks.start;
        let points = (share.points - number * CHUNK_POINTS).min(CHUNK_POINTS);
        // The shift keeps a chunk's numbers apart from those of the next seed's chunks.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed ^ number << 40);
        let mut start = || self.starts[random.next_u32() as usize % self.starts.len()];
        let (mut first, mut second) = (start(), start());
        let mut hop = |(point, own_tint): (Point, u32), bits: u32| {
            let (map, map_tint) = &self.maps[usize::from(self.picker.pick(bits))];
            let (point, own_tint) = (map.apply(point), (own_tint + map_tint) / 2);
            window.count(to_grid.apply(point), tint + (own_tint >> depth));
            (point, own_tint)
        };
        // Two orbits share each random number, and hide each other's latency.
        for done in (0..points).step_by(2) {
            let bits = random.next_u64();
            first = hop(first, bits as u32);
            if done + 1 < points {
                second = hop(second, (bits >> 32) as u32);
            }
        }
    }
}
