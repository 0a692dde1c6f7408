//! An attractor as a cloud.
//!
//! One long orbit could use neither lanes nor threads. So many orbits start a hair apart, and chaos
//! soon spreads them over the attractor as that one would have.

use std::fmt;
use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::diagnostic::Result;
use crate::formula::{self, BLOCK, Map};
use crate::fractal::plane;
use crate::fractal::points::accumulator::{Accumulator, BUFFERED, PointBuffer};
use crate::fractal::points::cloud::{Cloud, Plotter, chunk_seed, trimmed_bounds};
use crate::fractal::points::grid::Grid;
use crate::math::Bounds;
use crate::math::affine::{Affine, Point, distance, length};
use crate::sample::Context;
use crate::shade::FULL_TINT;
use crate::simd::{Lanes, Simd, Task};
use crate::sort;

/// The points of one orbit.
const ORBIT_POINTS: u64 = 1 << 13;
/// How far apart the orbits start.
const NUDGE: f64 = 1e-6;
/// An orbit that goes further than this has diverged.
const FURTHEST: f64 = 1e15;
/// The longest cycle that counts as a collapse.
const LONGEST_CYCLE: usize = 128;

#[derive(Clone)]
pub struct Attractor {
    pub map: Arc<Map>,
    /// All that the map was compiled from.
    pub text: String,
    pub warmup: u32,
    pub points: u64,
    pub seed: u64,
}

impl fmt::Debug for Attractor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Attractor({} {} {} {})", self.text, self.warmup, self.points, self.seed)
    }
}

pub enum Fate {
    /// Every orbit has diverged by this step.
    Diverges(u32),
    /// Every orbit that is left repeats after this many steps, and one of them has this point.
    Repeats(usize, Point),
    Wanders,
}

fn is_sound(point: &Point) -> bool {
    length(*point) <= FURTHEST
}

fn positions(orbits: &formula::Points<'_>) -> Vec<Point> {
    let [xs, ys] = orbits.z();
    xs.iter().zip(ys).map(|(x, y)| [*x, *y]).collect()
}

impl Attractor {
    /// Starts some orbits. Each reads `pixel` as its own random point, with parts from -1 to 1.
    fn start(&self, count: usize, seed: u64, simd: Simd) -> formula::Points<'_> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let [xs, ys, across, up] = [1.0, 1.0, NUDGE, NUDGE].map(|size| {
            [(); BLOCK].map(|()| f64::from(random.next_u32() as i32) / f64::from(i32::MAX) * size)
        });
        let mut orbits = self.map.start(simd, [&xs[..count], &ys[..count]]);
        orbits.nudge([&across, &up]);
        orbits
    }

    /// What becomes of a few orbits. It does not depend on the seed.
    pub fn fate(&self) -> Fate {
        let mut orbits = self.start(16, 0, Simd::fastest());
        // Orbits near the edge of chaos are slow to settle, and slow to leave.
        for step in 0..=self.warmup.min(5000) + 1000 {
            let [xs, ys] = orbits.z();
            if !xs.iter().zip(ys).any(|(x, y)| is_sound(&[*x, *y])) {
                return Fate::Diverges(step);
            }
            orbits.advance(1);
        }
        let firsts = positions(&orbits);
        let Some(first) = firsts.iter().copied().find(is_sound) else { return Fate::Wanders };
        let is_back = |(first, now): (&Point, Point)| {
            !is_sound(first) || distance(*first, now) <= 1e-9 * length(now).max(1.0)
        };
        for period in 1..=LONGEST_CYCLE {
            orbits.advance(1);
            if firsts.iter().zip(positions(&orbits)).all(is_back) {
                return Fate::Repeats(period, first);
            }
        }
        Fate::Wanders
    }

    /// Each step of some orbits that have settled, as where it began and where it ended.
    fn survey(&self) -> Vec<[Point; 2]> {
        let (mut orbits, mut steps) = (self.start(BLOCK, 0, Simd::fastest()), Vec::new());
        orbits.advance(self.warmup.into());
        // The steps are spread along an orbit, which may still be growing.
        for _ in 0..128 {
            let before = positions(&orbits);
            orbits.advance(1);
            steps.extend(before.into_iter().zip(positions(&orbits)).map(<[Point; 2]>::from));
            orbits.advance(16);
        }
        steps.retain(|step| step.iter().all(is_sound));
        steps
    }

    fn chunks(&self, grid: &Grid, points: u64) -> Box<dyn Plotter> {
        let mut speeds: Vec<_> = self.survey().iter().map(|[a, b]| distance(*a, *b)).collect();
        sort::floats(&mut speeds);
        let [slow, fast] = [0.02, 0.98].map(|share| {
            speeds.get((speeds.len() as f64 * share) as usize).copied().unwrap_or(0.0)
        });
        let tint_rate = f64::from(FULL_TINT) / (fast - slow).max(1e-300);
        let chunks = points.div_ceil(BLOCK as u64 * ORBIT_POINTS);
        let steps = points.div_ceil(chunks * BLOCK as u64);
        let (attractor, to_grid) = (self.clone(), grid.from_plane);
        Box::new(Chunks { attractor, to_grid, chunks, steps, slow, tint_rate })
    }
}

impl Cloud for Attractor {
    fn bounds(&self) -> Bounds {
        let points: Vec<_> = self.survey().into_iter().map(|[_, point]| point).collect();
        let (all, most) = (trimmed_bounds(&points, 0.0), trimmed_bounds(&points, 0.005));
        // A few points that fly far out must not shrink the rest to a dot.
        plane::frameable(if all.longer_side() <= 2.0 * most.longer_side() { all } else { most })
    }

    fn points(&self, _: u32) -> u64 {
        self.points
    }

    fn plotter(&self, grid: &Grid, _: u32, _: &Context) -> Result<Box<dyn Plotter>> {
        Ok(self.chunks(grid, self.points))
    }

    fn probe(&self, grid: &Grid, _: u32, _: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Self { seed: 0, ..self.clone() }.chunks(grid, 1 << 20))
    }
}

struct Chunks {
    attractor: Attractor,
    to_grid: Affine,
    chunks: u64,
    /// The steps that are plotted of each orbit.
    steps: u64,
    /// The length of a step whose tint is 0, and what a unit more adds to the tint.
    slow: f64,
    tint_rate: f64,
}

impl Plotter for Chunks {
    fn chunks(&self) -> u64 {
        self.chunks
    }

    fn points(&self) -> f64 {
        (self.chunks * self.steps * BLOCK as u64) as f64
    }

    fn plot(&self, chunk: u64, accumulator: &mut Accumulator, simd: Simd) {
        let Attractor { seed, warmup, .. } = self.attractor;
        let mut orbits = self.attractor.start(BLOCK, chunk_seed(seed, chunk), simd);
        orbits.advance(warmup.into());
        let mut buffer = PointBuffer { weights: [1; _], ..PointBuffer::ZERO };
        let (mut before, mut filled) = ([[0.0; BLOCK]; 2], 0);
        for left in (0..self.steps).rev() {
            before
                .iter_mut()
                .zip(orbits.z())
                .for_each(|(to, part)| to.copy_from_slice(&part[..BLOCK]));
            orbits.advance(1);
            let places = filled..filled + BLOCK;
            buffer.xs[places.clone()].copy_from_slice(&orbits.z()[0][..BLOCK]);
            buffer.ys[places.clone()].copy_from_slice(&orbits.z()[1][..BLOCK]);
            if accumulator.is_tinted() {
                let tints = &mut buffer.tints[places.clone()];
                simd.run(Speeds { chunks: self, before: &before, after: orbits.z(), tints });
            }
            filled = places.end % BUFFERED;
            if filled == 0 || left == 0 {
                accumulator.scatter(&buffer, places.end, &self.to_grid, true);
            }
        }
    }
}

/// Tints each point by the length of its step. It is plain code, which the compiler vectorises.
struct Speeds<'a> {
    chunks: &'a Chunks,
    before: &'a [[f64; BLOCK]; 2],
    after: [&'a [f64]; 2],
    tints: &'a mut [u32],
}

impl Task for Speeds<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        let Self { chunks: &Chunks { slow, tint_rate, .. }, before, after: [xs, ys], tints } = self;
        let (xs, ys, tints) = (&xs[..BLOCK], &ys[..BLOCK], &mut tints[..BLOCK]);
        let most = f64::from(FULL_TINT);
        for lane in 0..BLOCK {
            let [across, up] = [xs[lane] - before[0][lane], ys[lane] - before[1][lane]];
            let tint = ((across * across + up * up).sqrt() - slow) * tint_rate;
            let tint = if tint > 0.0 { tint } else { 0.0 };
            tints[lane] = plane::nearest(if tint < most { tint } else { most }) as u32;
        }
    }
}
