//! Cuts an attractor into small copies of itself, and drops those that are out of view.
//!
//! The attractor is its own image under each map, weighted by that map's chance, and so on down.
//! Giving each piece its share of the points therefore draws the same density as one long orbit.
//! But a zoomed view wastes no points, a band plots only its own pieces, and a piece's cells stay
//! in the cache.

use std::collections::BTreeMap;

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::attractor::{Attractor, tint};
use super::density::Grid;
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::scene::figure::Affine;
use crate::scene::points::Ifs;
use crate::scene::viewport::Bounds;

const POINTS_A_PIECE: u64 = 1 << 15;
const MOST_PIECES: u64 = 1 << 17;
/// A view of part of the attractor has at least this many, so that few points miss it.
const LEAST_WHEN_ZOOMED: u64 = 1 << 10;
/// Ends the search in a system whose pieces hardly shrink.
const MOST_TRIED: usize = 1 << 21;

/// The attractor's image under a sequence of maps.
#[derive(Clone, Copy)]
pub struct Piece {
    pub to_grid: Affine,
    /// A box on the grid that holds it.
    pub bounds: Bounds,
    /// The chance of the sequence.
    pub weight: f64,
    /// A point's tint becomes `tint + (its own >> depth)`.
    pub tint: u32,
    pub depth: u32,
    /// It depends only on the scene's seed and the sequence.
    pub seed: u64,
}

/// The pieces in view, of about equal weights.
pub fn cut(
    ifs: &Ifs,
    attractor: &Attractor,
    grid: &Grid,
    points: u64,
    context: &Context,
) -> Result<Vec<Piece>> {
    let view = Bounds { min: [-1.0; 2], max: grid.size.map(f64::from) };
    let to_grid = grid.from_plane;
    let whole = Piece { to_grid, bounds: view, weight: 1.0, tint: 0, depth: 0, seed: ifs.seed };
    let Some(hull) = &attractor.hull else { return Ok(vec![whole]) };
    let bounds_of = |to_grid: &Affine| Bounds::of(hull.iter().map(|corner| to_grid.apply(*corner)));
    let whole = Piece { bounds: bounds_of(&to_grid), ..whole };
    let least = if view.holds(&whole.bounds) { 1 } else { LEAST_WHEN_ZOOMED };
    let wanted = (points / POINTS_A_PIECE).clamp(least, MOST_PIECES) as usize;

    // The bits of positive numbers sort as the numbers do, so the last entry is the heaviest.
    let mut open = BTreeMap::from([((whole.weight.to_bits(), 0), whole)]);
    let (mut pieces, mut tried) = (Vec::new(), 0);
    while open.len() + pieces.len() < wanted
        && tried < MOST_TRIED
        && let Some((_, piece)) = open.pop_last()
    {
        context.check()?;
        if piece.bounds.longer_side() < 1.0 {
            pieces.push(piece);
            continue;
        }
        let mut seeds = SplitMix64::seed_from_u64(piece.seed);
        for (index, (map, chance)) in ifs.maps.iter().zip(&ifs.weights).enumerate() {
            let (to_grid, depth) = (piece.to_grid.after(map), (piece.depth + 1).min(31));
            let child = Piece {
                to_grid,
                bounds: bounds_of(&to_grid),
                weight: piece.weight * chance,
                tint: piece.tint + (tint(ifs, index) >> depth),
                depth,
                seed: seeds.next_u64(),
            };
            tried += 1;
            if child.weight > 0.0 && child.bounds.meets(&view) {
                open.insert((child.weight.to_bits(), tried), child);
            }
        }
    }
    pieces.extend(open.into_values());
    pieces.retain(|piece| piece.bounds.meets(&view));
    Ok(pieces)
}
