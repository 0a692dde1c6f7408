//! A flame's chaos game, for many orbits in step.
//!
//! At each step the [`Dealer`] gives every orbit a transform. The orbits are then sorted by those,
//! so that each transform runs once, on whole vectors.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::dealer::{Chances, Dealer};
use super::system::{Flame, Transform};
use crate::formula::{BLOCK, Program, Register};
use crate::fractal::plane::nearest;
use crate::fractal::points::accumulator::{BUFFERED, PointBuffer};
use crate::shade::flame::ENTRIES;
use crate::simd::{Lanes, Simd, Task};

/// The steps that a new orbit takes before it is plotted.
const FUSE: usize = 15;
/// A point that fails is moved to a random place and tried again, but this many failures in a row
/// count as a point.
const MOST_FAILURES: u8 = 5;
/// The weight of a whole point, if any transform's points weigh less.
const FINE_UNIT: u32 = 64;

/// A flame that is ready to run.
pub struct Game {
    transforms: Vec<Compiled>,
    last: Option<(Program, f64)>,
    chances: Chances,
    blends: bool,
    pub unit: u32,
}

/// A transform that is ready to run.
struct Compiled {
    program: Program,
    /// The row of chances from which the next transform is picked.
    row: u16,
    /// The weight of its points.
    weight: f64,
}

impl Game {
    pub fn new(flame: &Flame) -> Self {
        let is_whole = |transform: &Transform| transform.opacity == 0.0 || transform.opacity == 1.0;
        let unit = if flame.transforms.iter().all(is_whole) { 1 } else { FINE_UNIT };
        let mut rows = vec![flame.weights_after(None)];
        let compile = |transform: &Transform| {
            let weights = flame.weights_after(Some(transform));
            let row = rows.iter().position(|known| *known == weights).unwrap_or(rows.len());
            rows.extend((row == rows.len()).then_some(weights));
            // Half the opacity gives a tenth of the weight, since the tone is logarithmic.
            let weight = libm::pow(transform.opacity, std::f64::consts::LOG2_10) * f64::from(unit);
            Compiled { program: transform.compile(), row: row as u16, weight }
        };
        Self {
            transforms: flame.transforms.iter().map(compile).collect(),
            last: flame.last.as_ref().map(|last| (last.compile(), last.opacity)),
            chances: Chances::new(&rows),
            blends: flame.blends,
            unit,
        }
    }
}

#[derive(Clone)]
struct State {
    /// Each orbit's point. One that must not be plotted has no weight.
    points: PointBuffer,
    colors: [f64; BUFFERED],
    /// Each orbit's row of chances, and how many times in a row it has failed.
    rows: [u16; BUFFERED],
    failures: [u8; BUFFERED],
}

pub struct Orbits<'a> {
    game: &'a Game,
    simd: Simd,
    random: Xoshiro256PlusPlus,
    count: usize,
    dealer: Dealer<'a>,
    /// The orbits as they are, and working space.
    states: [Box<State>; 2],
    /// For each transform, and then for the final one.
    registers: Vec<Vec<Register>>,
}

impl<'a> Orbits<'a> {
    /// Starts at most [`BUFFERED`] orbits.
    pub fn new(game: &'a Game, count: usize, seed: u64, simd: Simd) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (points, colors) = (PointBuffer::ZERO, [0.0; BUFFERED]);
        let mut state = Box::new(State { points, colors, rows: [0; _], failures: [0; _] });
        for orbit in 0..count {
            [state.points.xs[orbit], state.points.ys[orbit]] = anywhere(&mut random);
            state.colors[orbit] = uniform(random.next_u32());
        }
        let programs = game.transforms.iter().map(|compiled| &compiled.program);
        let registers = programs.chain(game.last.as_ref().map(|last| &last.0)).map(|program| {
            let mut registers = Vec::new();
            program.prepare(&mut registers);
            registers
        });
        let dealer = Dealer::new(&game.chances, count, &mut random);
        let (states, registers) = ([state.clone(), state], registers.collect());
        let mut orbits = Self { game, simd, random, count, dealer, states, registers };
        for _ in 0..FUSE {
            orbits.hop();
        }
        orbits
    }

    /// Takes a step of every orbit. The result is how many of them made a point that counts, and
    /// the points to plot, whose tints are entries of the palette.
    pub fn step(&mut self) -> (usize, &PointBuffer) {
        let counted = self.hop();
        self.apply_last();
        // To round at random gives the blend of two entries on average.
        let dither = if self.game.blends { uniform(self.random.next_u32()) } else { 0.0 };
        let State { points, colors, .. } = &mut *self.states[usize::from(self.game.last.is_some())];
        self.simd.run(Entries { colors, dither, entries: &mut points.tints });
        (counted, points)
    }

    fn hop(&mut self) -> usize {
        let Self { game, simd, random, dealer, states: [old, new], registers, .. } = self;
        dealer.deal(&old.rows, random);
        let (mut filled, mut retried) = (0, 0);
        new.failures.fill(0);
        for (index, (compiled, registers)) in game.transforms.iter().zip(registers).enumerate() {
            for orbits in dealer.hand(index).chunks(BLOCK) {
                let (first, places) = (filled, filled..filled + orbits.len());
                filled = places.end;
                gather(old, orbits, registers);
                let failed = run(&compiled.program, registers, orbits.len(), random, *simd);
                let State { points, colors, rows, failures } = &mut **new;
                let results = &registers[compiled.program.inputs..];
                for (values, results) in
                    [&mut points.xs, &mut points.ys, colors].into_iter().zip(results)
                {
                    values[places.clone()].copy_from_slice(&results.0[..orbits.len()]);
                }
                if game.chances.has_xaos() {
                    rows[places.clone()].fill(compiled.row);
                }
                // Rounding at random keeps the faintest transforms right on average.
                let dither = if game.unit > 1 { uniform(random.next_u32()) } else { 0.5 };
                points.weights[places].fill((compiled.weight + dither) as u32);

                for lane in set_bits(failed) {
                    let (place, orbit) = (first + lane, usize::from(orbits[lane]));
                    [points.xs[place], points.ys[place]] = anywhere(random);
                    if old.failures[orbit] + 1 < MOST_FAILURES {
                        failures[place] = old.failures[orbit] + 1;
                        (rows[place], points.weights[place]) = (old.rows[orbit], 0);
                        retried += 1;
                    }
                }
            }
        }
        self.states.swap(0, 1);
        self.count - retried
    }

    /// If there is a final transform, puts what it makes of the points in the working space.
    fn apply_last(&mut self) {
        let Self { game, random, states: [now, shown], registers, .. } = self;
        let Some(((program, chance), registers)) = game.last.as_ref().zip(registers.last_mut())
        else {
            return;
        };
        shown.points.weights = now.points.weights;
        for first in (0..self.count).step_by(BLOCK) {
            let lanes = BLOCK.min(self.count - first);
            let parts =
                [&now.points.xs, &now.points.ys, &now.colors].map(|part| &part[first..][..lanes]);
            for (register, part) in registers.iter_mut().zip(parts) {
                register.0[..lanes].copy_from_slice(part);
            }
            let failed = run(program, registers, lanes, random, self.simd);
            let results = &mut registers[program.inputs..];
            for lane in set_bits(failed) {
                [results[0].0[lane], results[1].0[lane]] = anywhere(random);
            }
            if *chance < 1.0 {
                for lane in (0..lanes).filter(|_| uniform(random.next_u32()) >= *chance) {
                    (0..3).for_each(|part| results[part].0[lane] = parts[part][lane]);
                }
            }
            let State { points, colors, .. } = &mut **shown;
            for (part, results) in [&mut points.xs, &mut points.ys, colors].into_iter().zip(results)
            {
                part[first..][..lanes].copy_from_slice(&results.0[..lanes]);
            }
        }
    }
}

/// Copies some orbits into a transform's registers.
#[inline(never)]
fn gather(state: &State, orbits: &[u8], registers: &mut [Register]) {
    if let [Register(xs), Register(ys), Register(colors), ..] = registers {
        for (((orbit, x), y), color) in orbits.iter().zip(xs).zip(ys).zip(colors) {
            let orbit = usize::from(*orbit);
            (*x, *y, *color) =
                (state.points.xs[orbit], state.points.ys[orbit], state.colors[orbit]);
        }
    }
}

/// Finds each colour's entry in the palette. It is plain code, which the compiler vectorises.
struct Entries<'a> {
    colors: &'a [f64; BUFFERED],
    dither: f64,
    entries: &'a mut [u32; BUFFERED],
}

impl Task for Entries<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        // The nearest whole number to a little over half less is the one below. Many colours lie
        // right on an entry.
        let (shift, last) = (self.dither - 0.499_999, (ENTRIES - 1) as f64);
        for (entry, color) in self.entries.iter_mut().zip(self.colors) {
            let place = color * ENTRIES as f64 + shift;
            let place = if place > 0.0 { place } else { 0.0 };
            *entry = nearest(if place < last { place } else { last }) as u32;
        }
    }
}

/// Runs a transform whose points are in its registers, and gives the lanes that failed.
fn run(
    program: &Program,
    registers: &mut [Register],
    lanes: usize,
    random: &mut Xoshiro256PlusPlus,
    simd: Simd,
) -> u128 {
    for register in &mut registers[3..program.inputs] {
        fill_uniform(&mut register.0[..lanes.next_multiple_of(2)], random);
    }
    program.run(simd, registers, lanes)
}

fn set_bits(lanes: u128) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(lanes), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|rest| *rest > 0).map(|rest| rest.trailing_zeros() as usize)
}

/// A number strictly between 0 and 1.
#[inline(always)]
fn uniform(bits: u32) -> f64 {
    (f64::from(bits) + 0.5) / (1_u64 << 32) as f64
}

/// The length must be even.
fn fill_uniform(values: &mut [f64], random: &mut Xoshiro256PlusPlus) {
    let mut numbers = random.clone();
    for pair in values.as_chunks_mut().0 {
        let bits = numbers.next_u64();
        *pair = [uniform(bits as u32), uniform((bits >> 32) as u32)];
    }
    *random = numbers;
}

fn anywhere(random: &mut Xoshiro256PlusPlus) -> [f64; 2] {
    [(); 2].map(|()| 2.0 * uniform(random.next_u32()) - 1.0)
}
