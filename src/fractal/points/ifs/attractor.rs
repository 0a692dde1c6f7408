//! Where an iterated function system's points lie.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::system::{Ifs, Picker};
use crate::fractal::plane;
use crate::fractal::points::cloud::trimmed_bounds;
use crate::math::Bounds;
use crate::math::affine::Point;
use crate::math::cos_sin_degrees;
use crate::shade::FULL_TINT;

const SIDES: usize = 32;
const SAMPLES: usize = 1 << 14;

/// The corners of a convex polygon.
pub type Hull = [Point; SIDES];

pub struct Attractor {
    /// Points of it with their tints, for orbits to start from without a warm-up.
    pub samples: Vec<(Point, u32)>,
    /// A polygon that holds all of it. A system that contracts only on average may have none.
    pub hull: Option<Hull>,
    /// All of it, or without a hull, all but its rarest points.
    pub bounds: Bounds,
}

/// The place of a map in the palette.
pub fn tint(ifs: &Ifs, map: usize) -> u32 {
    FULL_TINT * map as u32 / (ifs.maps.len().max(2) - 1) as u32
}

impl Attractor {
    /// It does not depend on the seed, so neither does the framing.
    pub fn new(ifs: &Ifs) -> Self {
        let (picker, mut random) =
            (Picker::new(&ifs.weights), Xoshiro256PlusPlus::seed_from_u64(0));
        let orbit = std::iter::successors(Some((ifs.start(), 0)), |(point, old_tint)| {
            let map = usize::from(picker.pick(random.next_u32()));
            let next = ifs.maps[map].apply(*point);
            // A long run of a map that expands can overflow.
            let next = if next.iter().all(|part| part.abs() < 1e30) { next } else { ifs.start() };
            Some((next, (old_tint + tint(ifs, map)) / 2))
        });
        let samples: Vec<_> = orbit.skip(SAMPLES).take(SAMPLES).collect();
        let hull = hull(ifs, samples[0].0);
        let points = || Vec::from_iter(samples.iter().map(|(point, _)| *point));
        let bounds = hull.map_or_else(|| trimmed_bounds(&points(), 0.002), Bounds::of);
        Self { samples, hull, bounds: plane::frameable(bounds) }
    }
}

/// Grows a polygon from a point until every map takes it into itself. Its sides keep their
/// directions, and only move outwards.
fn hull(ifs: &Ifs, start: Point) -> Option<Hull> {
    const MOST_ROUNDS: usize = 2000;
    const MOST_IMAGES: usize = 50_000;
    let normals: Hull =
        std::array::from_fn(|side| cos_sin_degrees(360.0 * side as f64 / SIDES as f64));
    let dot = |a: Point, b: Point| a[0] * b[0] + a[1] * b[1];
    let corners = |offsets: [f64; SIDES]| -> Hull {
        std::array::from_fn(|side| {
            let next = (side + 1) % SIDES;
            let ([a, b], [c, d]) = (normals[side], normals[next]);
            let (p, q) = (offsets[side], offsets[next]);
            [(p * d - q * b) / (a * d - b * c), (q * a - p * c) / (a * d - b * c)]
        })
    };
    let mut offsets = normals.map(|normal| dot(normal, start));
    for _ in 0..MOST_ROUNDS.min(MOST_IMAGES / ifs.maps.len()) {
        let (before, polygon) = (offsets, corners(offsets));
        for point in ifs.used().flat_map(|map| polygon.map(|corner| map.apply(corner))) {
            for (offset, normal) in offsets.iter_mut().zip(normals) {
                let reach = dot(normal, point);
                *offset = if reach > *offset { reach } else { *offset };
            }
        }
        let size = Bounds::of(polygon).longer_side();
        if size > 1e30 {
            break;
        } else if offsets.iter().zip(before).all(|(now, before)| now - before <= 1e-7 * size) {
            // The margin covers the growth that is still to come.
            return Some(corners(offsets.map(|offset| offset + 1e-4 * size)));
        }
    }
    None
}
