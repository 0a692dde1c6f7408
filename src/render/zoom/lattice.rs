//! Where the samples of an exponential map lie.
//!
//! Each ring has the same number of samples, so towards the middle of a frame they crowd ever
//! closer, and shading them all would never end. So the map has levels, like a mipmap. The first has
//! a sample for each pixel at the frame's corners. Where its samples come much closer than they need
//! to, it fades into a level with half as many, and so on to the middle.

use std::f64::consts::{LN_2, TAU};
use std::ops::{Range, RangeInclusive};

use crate::scene::animation::zoom_density;

/// The distance in pixels between the samples at the outer edge of each level.
const SPACING: f64 = 1.0;
/// The factor by which the radius shrinks while one level fades into the next.
const FADE: f64 = 0.84;
/// The last level starts within this many pixels of the middle, and ends this near to it.
const LAST_RADII: [f64; 2] = [5.0, 0.1];
/// How far outside the frame a sample still reaches a pixel.
const REACH: f64 = 0.5;
/// A run is this many neighbouring samples of a ring, which are stored and drawn together.
pub const RUN: usize = 8;

/// The cosines and the sines of the angles of a run's samples.
pub type Directions = [[f32; RUN]; 2];

/// How many times closer than usual the samples lie. The usual number is about three to a pixel.
pub fn density(size: [u32; 2], supersample: u32) -> f64 {
    zoom_density(2.0 * corner(size), supersample)
}

/// The distance in pixels from the middle to the furthest sample that reaches a pixel.
pub fn corner(size: [u32; 2]) -> f64 {
    let [x, y] = size.map(|side| f64::from(side) / 2.0 + REACH);
    (x * x + y * y).sqrt()
}

pub struct Level {
    /// The samples in a ring. A quarter of them is a whole number of runs.
    pub columns: usize,
    /// Ring number `n` has the radius `2^(n / rings_per_doubling)` in the plane.
    pub rings_per_doubling: i64,
    /// Those of each run.
    pub directions: Vec<Directions>,
    /// The radii in a frame, in pixels, at which it gives way to the next level and to the one before.
    inner: Option<f64>,
    outer: f64,
    is_first: bool,
}

/// The levels for frames of this size, from the outside in.
pub fn levels(size: [u32; 2], density: f64) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    let mut next = Some(corner(size));
    while let Some(outer) = next {
        let columns = ((TAU * outer * density / SPACING).ceil() as usize).next_multiple_of(4 * RUN);
        let inner = (outer > LAST_RADII[0]).then_some(outer / 2.0);
        let run = |first: usize| {
            let lanes: [_; RUN] = std::array::from_fn(|lane| direction(first + lane, columns));
            [0, 1].map(|part| lanes.map(|direction| direction[part] as f32))
        };
        levels.push(Level {
            columns,
            rings_per_doubling: (columns as f64 * LN_2 / TAU).ceil() as i64,
            directions: (0..columns).step_by(RUN).map(run).collect(),
            inner,
            outer,
            is_first: levels.is_empty(),
        });
        next = inner;
    }
    levels
}

/// How many new samples a zoom needs each time that it doubles.
pub fn samples_per_doubling(size: [u32; 2], supersample: u32) -> f64 {
    let levels = levels(size, density(size, supersample));
    levels.iter().map(|level| level.columns as f64 * level.rings_per_doubling as f64).sum()
}

pub fn direction(column: usize, columns: usize) -> [f64; 2] {
    let (sin, cos) = libm::sincos(TAU * column as f64 / columns as f64);
    [cos, sin]
}

impl Level {
    /// The rings that a frame shows. `pixel` is log2 of its pixels' size in the plane.
    pub fn rings(&self, pixel: f64) -> RangeInclusive<i64> {
        let number = |radius: f64| (libm::log2(radius) + pixel) * self.rings_per_doubling as f64;
        let inner = self.inner.map_or(LAST_RADII[1], |inner| inner * FADE);
        number(inner).ceil() as i64..=number(self.outer).floor() as i64
    }

    /// A ring's radius in a frame's pixels.
    pub fn radius(&self, ring: i64, pixel: f64) -> f64 {
        libm::exp2(ring as f64 / self.rings_per_doubling as f64 - pixel)
    }

    /// The distance between the samples of a ring with this radius.
    pub fn spacing(&self, radius: f64) -> f64 {
        TAU * radius / self.columns as f64
    }

    /// How much each sample at this radius counts: its area, times this level's share there.
    pub fn weight(&self, radius: f64) -> f64 {
        // It rises from 0 to 1 as the radius grows up to the edge.
        let outside = |edge: f64| {
            let t = ((radius / edge - FADE) / (1.0 - FADE)).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        };
        let share =
            self.inner.map_or(1.0, outside) - if self.is_first { 0.0 } else { outside(self.outer) };
        share * self.spacing(radius) * radius * LN_2 / self.rings_per_doubling as f64
    }

    /// How a ring lies in a frame that is turned by `turn` turns.
    pub fn crossing(&self, radius: f64, half_width: f64, turn: f64) -> Crossing {
        let runs = self.directions.len() as f64;
        // With few digits, the sums in which arcs meet are exact.
        let turn = (turn * runs * 1024.0).round() / 1024.0 - 0.5;
        let reach = REACH + self.spacing(radius) * (RUN / 2) as f64;
        let mut crossing = Crossing { radius, reach, quarter: runs / 4.0, side: 0.0, turn };
        crossing.side = crossing.quarter - crossing.angle(half_width + reach);
        crossing
    }
}

/// How a ring crosses a frame. A run lies where its middle sample does. Angles are in runs, so
/// that arcs which meet at the y axis do so exactly.
pub struct Crossing {
    radius: f64,
    /// How far outside the frame a run still reaches a pixel.
    reach: f64,
    /// A right angle.
    quarter: f64,
    /// Within this angle of the x axis, the ring is beyond the frame's sides.
    side: f64,
    /// Run 0 lies this far before the x axis.
    turn: f64,
}

impl Crossing {
    /// The angle at which the ring has this height.
    fn angle(&self, y: f64) -> f64 {
        match y.abs() < self.radius {
            true => libm::asin(y / self.radius) * (4.0 / TAU) * self.quarter,
            false => self.quarter.copysign(y),
        }
    }

    /// Whether the ring is large enough to reach a pixel between these heights.
    pub fn meets(&self, [low, high]: [f64; 2]) -> bool {
        self.radius + self.reach > low.max(-high)
    }

    /// The runs that reach a pixel between these heights. The ranges may run past a whole ring.
    pub fn arcs(&self, [low, high]: [f64; 2]) -> [Range<i64>; 4] {
        let Self { reach, quarter, side, turn, .. } = *self;
        let [low, high] = [self.angle(low - reach), self.angle(high + reach)];
        // This rounds up, without the call that `ceil` makes on older CPUs.
        let run = |angle: f64| {
            let whole = (angle + turn) as i64;
            whole + i64::from((whole as f64) < angle + turn)
        };
        let (below, above) = ([low, high.min(-side)], [low.max(side), high]);
        let [a, b] = [below, above].map(|[from, to]| run(from)..run(to));
        let [c, d] =
            [below, above].map(|[from, to]| run(2.0 * quarter - to)..run(2.0 * quarter - from));
        [a, b, c, d]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_of_a_frames_samples_add_up_to_the_area_of_its_disc() {
        for (size, pixel) in [([640, 360], -20.3), ([9, 200], 3.0), ([1920, 1080], -3000.77)] {
            let weights = |level: &Level| -> f64 {
                level
                    .rings(pixel)
                    .map(|ring| level.weight(level.radius(ring, pixel)) * level.columns as f64)
                    .sum()
            };
            let total: f64 = levels(size, 1.0).iter().map(weights).sum();
            let share = total / (TAU / 2.0 * corner(size) * corner(size));
            assert!((share - 1.0).abs() < 0.011, "{size:?}: {share}");
        }
    }

    #[test]
    fn the_arcs_hold_each_run_that_reaches_the_box_once() {
        let level = &levels([60, 40], 1.0)[0];
        let runs = level.directions.len();
        for (radius, ys, turn) in [
            (5.0, [-9.0, 9.0], 0.0),
            (33.0, [-20.1, 17.0], 0.03125),
            (20.0, [3.0, 25.0], -0.25),
            (36.0, [-1.0, 12.0], 0.4375),
            (9.0, [12.0, 14.0], 0.125),
        ] {
            let crossing = level.crossing(radius, 30.0, turn);
            let arcs = crossing.arcs(ys).into_iter().flatten();
            let mut found: Vec<_> = arcs.map(|it| it.rem_euclid(runs as i64) as usize).collect();
            found.sort_unstable();
            let is_within = |column: usize, reach: f64| {
                let (sin, cos) = libm::sincos(TAU * (column as f64 / level.columns as f64 - turn));
                (radius * cos).abs() <= 30.0 + reach
                    && (ys[0] - reach..=ys[1] + reach).contains(&(radius * sin))
            };
            let near = (0..runs).filter(|run| is_within(run * RUN + RUN / 2, crossing.reach));
            assert_eq!(found, near.collect::<Vec<_>>());
            let mut needed = (0..level.columns).filter(|column| is_within(*column, REACH));
            assert!(needed.all(|column| found.contains(&(column / RUN))));
            assert!(found.is_empty() || crossing.meets(ys));
        }
    }
}
