//! Orbits of z' = z^2 + c, and the part of each that a view shows.

use crate::math::affine::{Affine, Point};
use crate::math::{Extended, power_of_two};
use crate::sample::complex::{Complex, add, square};
use crate::simd::Lanes;
use crate::simd::math::abs;

/// The weight of each point of an orbit that has just one in view.
const FULL_WEIGHT: f64 = 256.0;
/// An orbit that has escaped is drawn out to this radius, so that the haze has no edge in view.
pub const FURTHEST: f64 = 4.0;
/// A chain's steps span at most this many halvings.
const MOST_OCTAVES: i64 = 10;

/// Which orbits are wanted.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Takes the view to the square from -1 to 1.
    pub to_square: Affine,
    /// An orbit must have a point in a view that is this many times as large.
    pub reach: f64,
    /// The least and the most steps that it may take to escape.
    pub counts: [u32; 2],
    /// Half the view's height or width in the plane, whichever is more.
    extent: f64,
}

/// An orbit that meets a goal.
#[derive(Clone, Copy)]
pub struct Orbit {
    pub c: Point,
    /// The steps until it left the circle of radius 2.
    pub count: u32,
    /// How many of its points and of their mirror images are in view.
    pub hits: u32,
    /// The weight of each of its points. Orbits are sampled in inverse proportion to it.
    pub weight: u32,
    /// The powers of two between which a change of c is worth trying. A smaller change would hardly
    /// move its points, and a larger one would move them all out of view.
    pub octaves: [i64; 2],
}

impl Goal {
    pub fn new(to_square: Affine, counts: [u32; 2]) -> Self {
        let Affine { u: [a, c], v: [b, d], .. } = to_square;
        let extent = (d.abs() + b.abs()).max(c.abs() + a.abs()) / to_square.determinant().abs();
        Self { to_square, reach: 1.0, counts, extent }
    }

    /// Half the height or the width of its view in the plane, whichever is more.
    pub fn radius(&self) -> f64 {
        self.reach * self.extent
    }
}

impl Orbit {
    /// `rates` has the least and the greatest squared length of the derivative by c, at the points
    /// that are in view.
    pub fn new(c: Point, count: u32, hits: u32, rates: [f64; 2], goal: &Goal) -> Self {
        let octave = |rate: f64| {
            Extended::from((goal.radius() / rate.sqrt()).clamp(power_of_two(-60), 1.0)).exponent()
        };
        let widest = octave(rates[0]);
        let octaves = [(octave(rates[1]) - 2).clamp(widest - MOST_OCTAVES, widest), widest];
        // Long orbits are rare and have many points, so they are sampled more often and weigh less.
        let weight = ((FULL_WEIGHT / f64::from(hits).sqrt()) as u32).max(1);
        Self { c, count, hits, weight, octaves }
    }
}

/// The map that takes these ranges of x and y to the square from -1 to 1.
pub fn to_square(edges: [[f64; 2]; 2]) -> Affine {
    let [x, y] = edges.map(|[low, high]| 2.0 / (high - low));
    Affine {
        u: [x, 0.0],
        v: [0.0, y],
        origin: edges.map(|[low, high]| (low + high) / (low - high)),
    }
}

/// The point after `z`.
#[inline(always)]
pub fn next<L: Lanes>(z: Complex<L>, c: Complex<L>) -> Complex<L> {
    add(square(z), c)
}

/// Whether a point is in the square that reaches this far each way, and whether its mirror image is.
#[inline(always)]
pub fn in_view<L: Lanes>([x, y]: [L; 2], to_square: &Affine, reach: f64) -> [L::Mask; 2] {
    let Affine { u, v, origin } = to_square;
    let across = x * L::splat(u[0]) + L::splat(origin[0]);
    let down = x * L::splat(u[1]) + L::splat(origin[1]);
    let (from_y, reach) = ([y * L::splat(v[0]), y * L::splat(v[1])], L::splat(reach));
    [
        abs(across + from_y[0]).le(reach) & abs(down + from_y[1]).le(reach),
        abs(across - from_y[0]).le(reach) & abs(down - from_y[1]).le(reach),
    ]
}

/// Sorts roughly by the count, so that orbits which share a vector end at about the same time. The
/// longest come first.
pub fn sort_by_length<T: Copy>(items: &[T], count: impl Fn(&T) -> u32, to: &mut Vec<T>) {
    // A number's exponent and its next two bits give four ranks to each doubling.
    let rank =
        |item: &T| 127 - (((count(item) as f32).to_bits() >> 21) - (127 << 2)) as usize % 128;
    let mut starts = [0; 129];
    items.iter().for_each(|item| starts[rank(item) + 1] += 1);
    (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
    to.clear();
    to.extend(items);
    for item in items {
        to[starts[rank(item)]] = *item;
        starts[rank(item)] += 1;
    }
}
