//! A flame as a cloud: its bounds, and its chunks.

use super::orbits::{Game, Orbits};
use super::system::Flame;
use crate::diagnostic::Result;
use crate::fractal::plane;
use crate::fractal::points::accumulator::{Accumulator, BUFFERED};
use crate::fractal::points::cloud::{Cloud, Plotter, chunk_seed, trimmed_bounds};
use crate::fractal::points::grid::Grid;
use crate::math::Bounds;
use crate::math::affine::{Affine, Point};
use crate::sample::Context;
use crate::simd::Simd;

/// The points in one orbit. It is flam3's number, because a flame that settles slowly shows the
/// starts of its orbits.
const ORBIT_POINTS: u64 = 10_000;

/// The box that shows a flame with these points. Many flames have a faint haze that reaches
/// infinity, so it goes only a little past the bulk of them.
pub fn frame(points: &[Point]) -> Bounds {
    let (bulk, all) = (trimmed_bounds(points, 0.02), trimmed_bounds(points, 0.0005));
    let room = [0, 1].map(|axis| 0.15 * (bulk.max[axis] - bulk.min[axis]));
    Bounds {
        min: [0, 1].map(|axis| all.min[axis].max(bulk.min[axis] - room[axis])),
        max: [0, 1].map(|axis| all.max[axis].min(bulk.max[axis] + room[axis])),
    }
}

impl Flame {
    /// Some of the points that show. They do not depend on the seed.
    pub(super) fn sample(&self, steps: usize) -> Vec<Point> {
        let (game, mut sample) = (Game::new(self), Vec::new());
        let mut orbits = Orbits::new(&game, BUFFERED, 0, Simd::fastest());
        // The first points of a flame that settles slowly are not typical.
        for step in 0..steps + 64 {
            let (_, points) = orbits.step();
            let shows = |index: &usize| step >= 64 && points.weights[*index] > 0;
            let point = |index: usize| [points.xs[index], points.ys[index]];
            sample.extend((0..BUFFERED).filter(shows).map(point));
        }
        sample
    }
}

impl Cloud for Flame {
    fn bounds(&self) -> Bounds {
        plane::frameable(frame(&self.sample(128)))
    }

    fn points(&self, _: u32) -> u64 {
        self.points
    }

    fn plotter(&self, grid: &Grid, _: u32, _: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Chunks::new(self, grid, self.points)))
    }

    fn probe(&self, grid: &Grid, _: u32, _: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Chunks::new(self, grid, 1 << 19)))
    }
}

struct Chunks {
    game: Game,
    to_grid: Affine,
    seed: u64,
    points: u64,
    chunks: u64,
}

impl Chunks {
    fn new(flame: &Flame, grid: &Grid, points: u64) -> Self {
        // Full chunks are the quickest, but even a small picture should have some for each thread.
        let orbits = points.div_ceil(ORBIT_POINTS);
        let chunks = match orbits.div_ceil(BUFFERED as u64).max((orbits / 64).clamp(1, 8)) {
            few @ ..=2 => few,
            many => many.next_multiple_of(4),
        };
        Self { game: Game::new(flame), to_grid: grid.from_plane, seed: flame.seed, points, chunks }
    }
}

impl Plotter for Chunks {
    fn chunks(&self) -> u64 {
        self.chunks
    }

    fn points(&self) -> f64 {
        self.points as f64
    }

    fn unit(&self) -> u32 {
        self.game.unit
    }

    fn plot(&self, chunk: u64, accumulator: &mut Accumulator, simd: Simd) {
        let mut left = self.points / self.chunks + u64::from(chunk < self.points % self.chunks);
        let count = left.div_ceil(ORBIT_POINTS) as usize;
        let mut orbits = Orbits::new(&self.game, count, chunk_seed(self.seed, chunk), simd);
        while left > 0 {
            let (counted, points) = orbits.step();
            let counted = counted as u64;
            let wanted = if counted <= left { count } else { left as usize };
            accumulator.scatter(points, wanted, &self.to_grid, self.game.unit == 1);
            left = left.saturating_sub(counted);
        }
    }
}
