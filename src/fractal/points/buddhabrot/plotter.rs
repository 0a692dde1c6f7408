//! A Buddhabrot as a cloud. A chunk is some chains, each of a fixed number of steps.

use super::Buddhabrot;
use super::chain::{self, Chains, MOST_CHAINS};
use super::drawing::{Drawing, Visit};
use super::orbit::{self, Goal, Orbit};
use crate::diagnostic::Result;
use crate::fractal::points::accumulator::Accumulator;
use crate::fractal::points::cloud::{Cloud, Plotter, chunk_seed};
use crate::fractal::points::grid::Grid;
use crate::math::Bounds;
use crate::math::affine::Affine;
use crate::sample::Context;
use crate::simd::Simd;

const HOME: Bounds = Bounds { min: [-1.9, -1.15], max: [0.9, 1.15] };
const PROBE_POINTS: u64 = 1 << 20;
/// The most steps of a chain, and the fewest chains in a chunk.
const MOST_STEPS: u64 = 1024;
const FEWEST_CHAINS: u64 = 32;
/// About how many iterations a chunk may take.
const CHUNK_ITERATIONS: f64 = 1e8;

impl Cloud for Buddhabrot {
    fn bounds(&self) -> Bounds {
        HOME
    }

    fn points(&self, _: u32) -> u64 {
        self.points
    }

    fn plotter(&self, grid: &Grid, _: u32, context: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Chunks::new(self, grid, self.points, context)?))
    }

    fn probe(&self, grid: &Grid, _: u32, context: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Chunks::new(&Self { seed: 0, ..*self }, grid, PROBE_POINTS, context)?))
    }
}

struct Chunks {
    scene: Buddhabrot,
    goal: Goal,
    to_grid: Affine,
    width: u32,
    starts: Vec<Orbit>,
    chains: u64,
    chains_a_chunk: u64,
    steps: u64,
}

impl Chunks {
    fn new(scene: &Buddhabrot, grid: &Grid, points: u64, context: &Context) -> Result<Self> {
        let from_grid = orbit::to_square(grid.size.map(|cells| [-0.5, f64::from(cells) - 0.5]));
        let goal = Goal::new(from_grid.after(&grid.from_plane), [scene.least, scene.limits[2]]);
        let wanted = (4 * points.isqrt()).clamp(1 << 10, 1 << 17) as usize;
        let starts = chain::starts(&goal, wanted, chunk_seed(scene.seed, u64::MAX), context)?;

        // What a step of a chain gives and costs, on average.
        let mean = |of: fn(&Orbit) -> u32| {
            (1.0 + starts.iter().map(|orbit| f64::from(of(orbit))).sum::<f64>()) / wanted as f64
        };
        let hits = mean(|orbit| orbit.weight * orbit.hits) / mean(|orbit| orbit.weight);
        let (all_steps, cost) = ((points as f64 / hits) as u64, mean(|orbit| orbit.count) + 20.0);
        let affordable = (CHUNK_ITERATIONS / cost) as u64;
        let chains_a_chunk = affordable.clamp(FEWEST_CHAINS, MOST_CHAINS as u64);
        let most_steps = (affordable / chains_a_chunk).clamp(1, MOST_STEPS);
        // Every start is used equally often.
        let chains = starts.len() as u64 * all_steps.div_ceil(wanted as u64 * most_steps).max(1);
        let steps = all_steps.div_ceil(chains.max(1)).max(1);
        let (scene, to_grid, width) = (*scene, grid.from_plane, grid.size[0]);
        Ok(Self { scene, goal, to_grid, width, starts, chains, chains_a_chunk, steps })
    }
}

impl Plotter for Chunks {
    fn chunks(&self) -> u64 {
        self.chains.div_ceil(self.chains_a_chunk)
    }

    fn points(&self) -> f64 {
        (self.chains * self.steps) as f64
    }

    fn plot(&self, chunk: u64, accumulator: &mut Accumulator, simd: Simd) {
        let first = chunk * self.chains_a_chunk;
        let numbers = first..self.chains.min(first + self.chains_a_chunk);
        let orbits =
            numbers.map(|number| self.starts[(number % self.starts.len() as u64) as usize]);
        let mut chains = Chains::new(orbits.collect(), chunk_seed(self.scene.seed, chunk), simd);
        let mut drawing = Drawing::new(accumulator, self.to_grid, self.width, simd);
        // An orbit is drawn when its chain leaves it, once for each step that the chain stayed.
        let mut arrivals = vec![0; chains.orbits.len()];
        let mut leave = |chain: usize, Orbit { c, count, weight, .. }: Orbit, step: u64| {
            let stay = (step - std::mem::replace(&mut arrivals[chain], step)) as u32;
            let class = self.scene.limits.iter().filter(|limit| **limit < count).count() as u32;
            drawing.add(Visit { c, count, weight: weight * stay, class });
        };
        for step in 1..self.steps {
            chains.step(&self.goal, &mut |chain, orbit| leave(chain, *orbit, step));
        }
        for (chain, orbit) in chains.orbits.into_iter().enumerate() {
            leave(chain, orbit, self.steps);
        }
        drawing.flush();
    }
}
