//! A step that is repeated with no end, for many points at once, as an attractor's is.

use std::collections::BTreeSet;

use super::graph::{Graph, Node};
use super::lower::Parsed;
use super::machine::{self, BLOCK, Register};
use super::names::Names;
use super::op::{Op, canonical};
use super::problem::{Problem, Source};
use super::recurrence::Recurrence;
use super::stepper::Stepper;
use super::track::{STEPPED, Track};
use crate::simd::Simd;
use crate::sort;

/// A compiled `start` and `step`. Besides their [`Names`], they can read `count`, and `pixel`,
/// which is a point's seed.
#[derive(Debug)]
pub struct Map {
    /// The state begins with the two parts of `z`.
    stepper: Stepper,
    read: BTreeSet<String>,
    warnings: Vec<Problem>,
}

impl Map {
    /// The names must all be constants.
    pub fn compile(start: Source<'_>, step: Source<'_>, names: &Names) -> Result<Self, Problem> {
        let (graph, start, step) = (&Graph::default(), Parsed::new(start)?, Parsed::new(step)?);
        let (recurrence, (track, z)) = Recurrence::solve(graph, |recurrence| {
            let mut track = Track::new(graph, recurrence, names);
            track.start(&start, &step)?;
            track.begin_step(recurrence, true);
            let z = track.scope.variables["z"].parts();
            track.scope.run(&step)?;
            // The caller reads `z` straight from the state.
            let result = track.z()[STEPPED].each_part(|part| part.unary(Op::Canonical));
            track.scope.variables.insert("z", result);
            track.end_step(recurrence);
            Ok((track, z))
        })?;
        let mut slots = recurrence.slots_behind(&z);
        sort::by_key(&mut slots, |slot| z.iter().all(|part| part.node() != Node::Slot(*slot)));
        Ok(Self {
            stepper: Stepper::new(graph, &recurrence, &slots, [graph.constant(1.0); 2]),
            read: track.scope.read.into_iter().map(str::to_owned).collect(),
            warnings: track.scope.warnings,
        })
    }

    /// Whether the sources mention `pixel`, `count`, or this one of their [`Names`].
    pub fn reads(&self, name: &str) -> bool {
        self.read.contains(name)
    }

    /// The instructions in one step.
    pub fn instructions(&self) -> usize {
        self.stepper.step.instructions.len()
    }

    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// Runs `start` for each seed. There may be at most [`BLOCK`] of them.
    pub fn start(&self, simd: Simd, seeds: [&[f64]; 2]) -> Points<'_> {
        let lanes = seeds[0].len();
        assert!(lanes <= BLOCK, "a block holds at most {BLOCK} points");
        let Stepper { start, step, .. } = &self.stepper;
        let (mut started, mut registers) = (Vec::new(), Vec::new());
        start.prepare(&mut started);
        step.prepare(&mut registers);
        for (register, part) in started.iter_mut().zip(seeds) {
            register.0[..lanes].copy_from_slice(part);
        }
        start.run(simd, &mut started, lanes);
        registers[..step.inputs].copy_from_slice(&started[start.inputs..][..step.inputs]);
        let mut points = Points { stepper: &self.stepper, simd, registers, lanes, bank: 0 };
        points.nudge([&[0.0; BLOCK]; 2]);
        points
    }
}

/// A block of points on their way.
pub struct Points<'a> {
    stepper: &'a Stepper,
    simd: Simd,
    registers: Vec<Register>,
    lanes: usize,
    bank: usize,
}

impl Points<'_> {
    pub fn advance(&mut self, steps: u64) {
        let lists = self.stepper.steps_from(self.bank);
        machine::run(self.simd, lists, &mut self.registers, self.lanes, steps);
        self.bank ^= (steps % 2) as usize;
    }

    /// The real and imaginary parts of each point's `z`. They may be infinite or NaN.
    pub fn z(&self) -> [&[f64]; 2] {
        [0, 1].map(|part| &self.registers[self.stepper.bank(self.bank) + part].0[..self.lanes])
    }

    /// Adds an offset to each point's `z`. Tiny ones part the orbits of a `start` that does not
    /// read `pixel`, which would otherwise all be the same.
    pub fn nudge(&mut self, offsets: [&[f64]; 2]) {
        let z = &mut self.registers[self.stepper.bank(self.bank)..];
        for (part, offsets) in z.iter_mut().zip(offsets) {
            for (value, offset) in part.0.iter_mut().zip(offsets) {
                *value = canonical(*value + offset);
            }
        }
    }
}
