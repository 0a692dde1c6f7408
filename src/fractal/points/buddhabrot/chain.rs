//! Samples the orbits that meet a goal, by the Metropolis-Hastings method.
//!
//! A chain visits each such orbit in inverse proportion to its weight. So the weighted points have
//! the same density as those of values of c that are spread evenly, however small the view is.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::orbit::{Goal, Orbit};
use super::tracer::Tracer;
use crate::diagnostic::Result;
use crate::math::affine::Point;
use crate::math::power_of_two;
use crate::sample::Context;
use crate::simd::Simd;

/// The most chains that take their steps together. It is enough to keep the lanes full while the
/// longest orbits are followed.
pub const MOST_CHAINS: usize = 512;
/// One step in this many tries a value from anywhere.
const LEAPS: u64 = 4;
/// The steps that each start takes whenever the goal has narrowed.
const SETTLING_STEPS: usize = 6;

/// Some chains that take their steps together.
pub struct Chains {
    /// Where each chain is.
    pub orbits: Vec<Orbit>,
    random: Random,
    simd: Simd,
    tracer: Tracer,
    /// The value that each chain tries, and how near it was picked. A leap has no octave.
    tries: Vec<Point>,
    octaves: Vec<Option<i64>>,
}

struct Random(Xoshiro256PlusPlus);

impl Random {
    /// A number from 0 to 1.
    fn uniform(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as i64 as f64 / (1_u64 << 53) as f64
    }

    /// A point of a square.
    fn near(&mut self, center: Point, radius: f64) -> Point {
        center.map(|part| part + (2.0 * self.uniform() - 1.0) * radius)
    }

    /// Picks `count` of some values, each in proportion to its share, as evenly as can be.
    fn resample(&mut self, values: &[(Orbit, f64)], count: usize) -> Vec<Orbit> {
        let spacing = values.iter().map(|(_, share)| share).sum::<f64>() / count as f64;
        let (mut next, mut sum, mut picked) = (self.uniform() * spacing, 0.0, Vec::new());
        for (value, share) in values {
            sum += share;
            while next < sum && picked.len() < count {
                picked.push(*value);
                next += spacing;
            }
        }
        picked
    }
}

impl Chains {
    pub fn new(orbits: Vec<Orbit>, seed: u64, simd: Simd) -> Self {
        let random = Random(Xoshiro256PlusPlus::seed_from_u64(seed));
        Self {
            orbits,
            random,
            simd,
            tracer: Tracer::default(),
            tries: Vec::new(),
            octaves: Vec::new(),
        }
    }

    /// Each chain tries another orbit. For each that moves there, `leave` is given the chain's
    /// number and the orbit that it was at.
    pub fn step(&mut self, goal: &Goal, leave: &mut dyn FnMut(usize, &Orbit)) {
        let Self { orbits, random, simd, tracer, tries, octaves } = self;
        let span = |orbit: &Orbit| (orbit.octaves[1] - orbit.octaves[0] + 1) as u32;
        tries.clear();
        octaves.clear();
        for orbit in orbits.iter() {
            let bits = random.0.next_u64();
            let octave = orbit.octaves[0] + (((bits >> 32) * u64::from(span(orbit))) >> 32) as i64;
            let leaps = bits.is_multiple_of(LEAPS);
            let near = (orbit.c, power_of_two(octave));
            let (center, radius) = std::hint::select_unpredictable(leaps, ([0.0; 2], 2.0), near);
            tries.push(random.near(center, radius));
            octaves.push((!leaps).then_some(octave));
        }
        let found = tracer.trace(tries, goal, *simd).iter().zip(octaves.iter());
        for (number, (orbit, (other, octave))) in orbits.iter_mut().zip(found).enumerate() {
            let Some(other) = other else { continue };
            // How likely the step back is, beside this step.
            let back = match octave {
                Some(octave) if !(other.octaves[0]..=other.octaves[1]).contains(octave) => continue,
                Some(_) => f64::from(span(orbit)) / f64::from(span(other)),
                None => 1.0,
            };
            if random.uniform() * f64::from(other.weight) < back * f64::from(orbit.weight) {
                leave(number, &std::mem::replace(orbit, *other));
            }
        }
    }
}

/// Orbits for chains to start from, spread as the chains themselves will be. A chain that started
/// anywhere else would favour the orbits that are easy to find. There are none if no orbit is found
/// to meet the goal.
///
/// This is sequential Monte Carlo. The goal starts so wide that most orbits meet it, and narrows by
/// halves. Each time, the values that still meet it are copied, and the copies wander apart.
pub fn starts(goal: &Goal, count: usize, seed: u64, context: &Context) -> Result<Vec<Orbit>> {
    let mut goals = vec![*goal];
    while let Some(mut wider) = goals.last().copied() {
        match wider.counts[0] {
            _ if wider.radius() < 1.0 && goals.len() < 100 => wider.reach *= 2.0,
            0..8 => break,
            _ => wider.counts[0] /= 2,
        }
        goals.push(wider);
    }
    let (mut chains, mut orbits) = (Chains::new(Vec::new(), seed, context.shared.simd), Vec::new());
    // Each value, and the weight of its orbit under the goal before.
    let mut values: Vec<_> = (0..8 * count).map(|_| chains.random.near([0.0; 2], 2.0)).collect();
    let mut weights = vec![1.0; values.len()];
    for (done, stage) in goals.iter().rev().enumerate() {
        context.report("finding orbits", done as u64, goals.len() as u64);
        let mut shares = Vec::new();
        for (values, weights) in values.chunks(MOST_CHAINS).zip(weights.chunks(MOST_CHAINS)) {
            context.check()?;
            for (orbit, weight) in
                chains.tracer.trace(values, stage, chains.simd).iter().zip(weights)
            {
                shares.extend(orbit.map(|orbit| (orbit, weight / f64::from(orbit.weight))));
            }
        }
        orbits = chains.random.resample(&shares, count);
        for together in orbits.chunks_mut(MOST_CHAINS) {
            chains.orbits = together.into();
            for _ in 0..SETTLING_STEPS {
                context.check()?;
                chains.step(stage, &mut |_, _| {});
            }
            together.copy_from_slice(&chains.orbits);
        }
        (values, weights) = orbits.iter().map(|orbit| (orbit.c, f64::from(orbit.weight))).unzip();
    }
    Ok(orbits)
}
