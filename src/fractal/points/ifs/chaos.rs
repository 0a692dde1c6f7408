//! An iterated function system as a cloud: how its points are shared out among sub-attractors,
//! runs and chunks.

use std::ops::Range;

use super::attractor::Attractor;
use super::game::{Game, Player, Run, STREAMS};
use super::subdivide::{self, SubAttractor};
use super::system::Ifs;
use crate::diagnostic::Result;
use crate::fractal::points::accumulator::Accumulator;
use crate::fractal::points::cloud::{Cloud, Plotter};
use crate::fractal::points::grid::Grid;
use crate::math::Bounds;
use crate::sample::Context;
use crate::simd::Simd;
use crate::sync::Pool;

/// The most points in a run.
const RUN_POINTS: u64 = 1 << 18;

impl Cloud for Ifs {
    fn bounds(&self) -> Bounds {
        Attractor::new(self).bounds
    }

    fn points(&self, _: u32) -> u64 {
        self.points
    }

    fn is_local(&self) -> bool {
        true
    }

    fn plotter(&self, grid: &Grid, _: u32, context: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Chaos::new(self, grid, self.points, context)?))
    }

    fn probe(&self, grid: &Grid, _: u32, context: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Chaos::new(self, grid, 1 << 19, context)?))
    }
}

struct Chaos {
    game: Box<Game>,
    portions: Vec<Portion>,
    points: u64,
    runs: u64,
    runs_a_chunk: u64,
    players: Pool<Box<Player>>,
}

/// A sub-attractor, and its part of the work.
struct Portion {
    sub_attractor: SubAttractor,
    rows: Range<u32>,
    points: u64,
    runs: Range<u64>,
}

impl Chaos {
    fn new(ifs: &Ifs, grid: &Grid, points: u64, context: &Context) -> Result<Self> {
        let attractor = Attractor::new(ifs);
        let sub_attractors = subdivide::cut(ifs, &attractor, grid, points, context)?;
        let total: f64 = sub_attractors.iter().map(|sub_attractor| sub_attractor.weight).sum();
        // Rounding the running sum, and not each share, deals out exactly `points`.
        let (mut weight, mut dealt, mut runs) = (0.0, 0, 0..0);
        let mut portions = Vec::with_capacity(sub_attractors.len());
        for sub_attractor in sub_attractors {
            weight += sub_attractor.weight;
            let share = (weight / total * points as f64).round() as u64 - dealt;
            dealt += share;
            runs = runs.end..runs.end + share.div_ceil(RUN_POINTS);
            let rows = (sub_attractor.bounds.min[1] - 1.0) as u32
                ..(sub_attractor.bounds.max[1] + 2.0) as u32;
            portions.push(Portion { sub_attractor, rows, points: share, runs: runs.clone() });
        }
        // A chunk needs enough runs to keep a player busy, even if a band skips most of them.
        let runs_a_chunk = STREAMS as u64 * (runs.end / 1024).clamp(1, 32);
        let game = Game::new(ifs, attractor.samples);
        Ok(Self { game, portions, points, runs: runs.end, runs_a_chunk, players: Pool::default() })
    }

    fn run(&self, number: u64) -> Run<'_> {
        let portion =
            &self.portions[self.portions.partition_point(|other| other.runs.end <= number)];
        let earlier = number - portion.runs.start;
        Run {
            sub_attractor: &portion.sub_attractor,
            rows: portion.rows.clone(),
            points: (portion.points - earlier * RUN_POINTS).min(RUN_POINTS) as usize,
            // The shift keeps a run's numbers apart from those of the next seed's runs.
            seed: portion.sub_attractor.seed ^ earlier << 40,
        }
    }
}

impl Plotter for Chaos {
    fn chunks(&self) -> u64 {
        self.runs.div_ceil(self.runs_a_chunk)
    }

    fn points(&self) -> f64 {
        self.points as f64
    }

    fn plot(&self, chunk: u64, accumulator: &mut Accumulator, simd: Simd) {
        let first = chunk * self.runs_a_chunk;
        let runs = (first..self.runs.min(first + self.runs_a_chunk)).map(|number| self.run(number));
        let runs = runs.map(|run| Run { rows: accumulator.within(&run.rows), ..run });
        let runs = runs.filter(|run| !run.rows.is_empty()).collect();
        self.players.lend(Player::new, |player| player.play(&self.game, runs, accumulator, simd));
    }
}
