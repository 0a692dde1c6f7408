//! What an orbit carries from step to step.
//!
//! Each real number that changes is held in a slot, which has a first value and a rule for its
//! next. A number that the step leaves as it was needs no slot. That is how a constant stays a
//! constant, and how a real variable stays real.

use std::collections::{BTreeMap, BTreeSet};

use super::derivative::differentiate;
use super::graph::{Graph, Id, Node, Real};
use super::problem::Problem;
use crate::sort;

/// Each round finds more numbers that change. After this many, all are assumed to.
const MOST_ROUNDS: usize = 12;

/// Adding this and taking it away makes a far smaller number 0. A derivative that dwindles would
/// otherwise become subnormal, and many CPUs are a hundred times slower on those.
const NEGLIGIBLE: f64 = 1e-200;

#[derive(Clone, Copy)]
struct Slot<'g> {
    first: Real<'g>,
    next: Real<'g>,
}

pub struct Recurrence<'g> {
    graph: &'g Graph,
    slots: Vec<Slot<'g>>,
    /// The slots that are known to change, or `None` for all.
    changing: Option<BTreeSet<usize>>,
}

impl<'g> Recurrence<'g> {
    /// Calls `describe` until it is settled which numbers change. It must make the same calls of
    /// [`carry`](Self::carry) each time. The graph is cleared before each round.
    pub fn solve<T>(
        graph: &'g Graph,
        mut describe: impl FnMut(&mut Self) -> Result<T, Problem>,
    ) -> Result<(Self, T), Problem> {
        let mut recurrence = Self { graph, slots: Vec::new(), changing: Some(BTreeSet::new()) };
        let mut rounds = 0;
        loop {
            graph.clear();
            recurrence.slots.clear();
            let described = describe(&mut recurrence)?;
            let Some(changing) = &mut recurrence.changing else {
                return Ok((recurrence, described));
            };
            let known = changing.len();
            let slots = recurrence.slots.iter().enumerate();
            changing.extend(slots.filter(|(_, slot)| slot.next != slot.first).map(|slot| slot.0));
            if changing.len() == known {
                return Ok((recurrence, described));
            }
            rounds += 1;
            if rounds == MOST_ROUNDS {
                recurrence.changing = None;
            }
        }
    }

    /// Adds a slot. Gives its index, and the number as a step finds it.
    pub fn carry(&mut self, first: Real<'g>) -> (usize, Real<'g>) {
        let (index, current) = self.carry_changing(first);
        let changes = self.changing.as_ref().is_none_or(|changing| changing.contains(&index));
        (index, if changes { current } else { first })
    }

    /// The same, for a number that must have a slot of its own.
    pub fn carry_changing(&mut self, first: Real<'g>) -> (usize, Real<'g>) {
        let index = self.slots.len();
        let current = self.graph.slot(index);
        self.slots.push(Slot { first, next: current });
        (index, current)
    }

    pub fn set_next(&mut self, index: usize, next: Real<'g>) {
        self.slots[index].next = next;
    }

    pub fn first(&self, index: usize) -> Real<'g> {
        self.slots[index].first
    }

    pub fn next(&self, index: usize) -> Real<'g> {
        self.slots[index].next
    }

    /// The slots that the roots depend on, through any number of steps.
    pub fn slots_behind(&self, roots: &[Real<'g>]) -> Vec<usize> {
        let (mut pending, mut is_seen) = (roots.to_vec(), vec![false; self.graph.size()]);
        let mut slots = Vec::new();
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut is_seen[value.id], true) {
                let node = value.node();
                pending.extend(node.operands().iter().map(|id| self.graph.at(*id)));
                if let Node::Slot(index) = node {
                    slots.push(index);
                    pending.push(self.next(index));
                }
            }
        }
        sort::ascending(&mut slots);
        slots
    }

    /// What each of these results of a step was, one step earlier. That may be NaN after the first
    /// step, if it depends on more than the values that the step leaves behind.
    pub fn earlier(&mut self, roots: [Real<'g>; 2]) -> [Real<'g>; 2] {
        let graph = self.graph;
        let mut earlier: BTreeMap<Id, Real<'g>> = BTreeMap::new();
        for (index, slot) in self.slots.iter().enumerate() {
            if slot.next.varies() {
                earlier.entry(slot.next.id).or_insert(graph.slot(index));
            }
        }
        for id in graph.reach(&roots, |id| earlier.contains_key(&id) || !graph.at(id).varies()) {
            let value = graph.at(id);
            let before = match value.parts() {
                _ if earlier.contains_key(&id) => continue,
                _ if !value.varies() => value,
                Some((op, operands)) => {
                    Real::apply(op, operands.map(|operand| earlier[&operand.id]))
                }
                None => {
                    let (index, delayed) = self.carry_changing(graph.constant(f64::NAN));
                    self.set_next(index, value);
                    delayed
                }
            };
            earlier.insert(id, before);
        }
        roots.map(|root| earlier[&root.id])
    }

    /// The derivatives of the roots by one input. Each slot behind them gets a slot for its own.
    pub fn derivatives(&mut self, roots: &[Real<'g>], input: usize) -> Vec<Real<'g>> {
        let (graph, zero) = (self.graph, self.graph.constant(0.0));
        let slots = self.slots_behind(roots);
        let added: BTreeMap<_, _> =
            slots.iter().map(|slot| (*slot, self.carry_changing(zero))).collect();
        let of_leaf = |leaf: Real<'g>| match leaf.node() {
            Node::Slot(slot) => added[&slot].1,
            node => graph.constant(f64::from(node == Node::Input(input))),
        };
        let rules = slots.iter().flat_map(|slot| [self.first(*slot), self.next(*slot)]);
        let all: Vec<_> = roots.iter().copied().chain(rules).collect();
        let mut derivatives = differentiate(graph, &all, &of_leaf);
        for (slot, rule) in slots.iter().zip(derivatives[roots.len()..].chunks(2)) {
            let next = (rule[1] + NEGLIGIBLE) - NEGLIGIBLE;
            self.slots[added[slot].0] = Slot { first: rule[0], next };
        }
        derivatives.truncate(roots.len());
        derivatives
    }
}
