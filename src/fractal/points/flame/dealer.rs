//! Deals a flame's orbits out among its transforms, at each step.
//!
//! Without xaos, every orbit has the same chances. Then the orbits are taken in a shuffled order,
//! and that list is cut into a hand for each transform, which takes no work for each orbit. The list
//! starts at a random place, so any one orbit's transforms are as random and as independent as if it
//! had picked them itself. With xaos, each orbit does pick for itself.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::Rng;

use super::system::MAX_TRANSFORMS;
use crate::fractal::points::accumulator::BUFFERED;

/// Chances are rounded to whole shares of this.
const GRAIN: usize = 1 << 14;
/// With this many orders to choose from, no two orbits stay together.
const SHUFFLES: usize = 32;

pub enum Chances {
    /// For each transform, the grains that it and those before it have.
    Even(Vec<usize>),
    /// Each row takes a grain to its transform.
    Xaos(Vec<[u8; GRAIN]>),
}

impl Chances {
    /// Each row has the weights of all the transforms. The first is for the start of an orbit.
    pub fn new(rows: &[Vec<f64>]) -> Self {
        let table = |weights: &Vec<f64>| {
            let (mut table, mut start) = ([0; GRAIN], 0);
            for (index, end) in ends(weights).into_iter().enumerate() {
                table[std::mem::replace(&mut start, end)..end].fill(index as u8);
            }
            table
        };
        match rows {
            [only] => Self::Even(ends(only)),
            _ => Self::Xaos(rows.iter().map(table).collect()),
        }
    }

    pub fn has_xaos(&self) -> bool {
        matches!(self, Self::Xaos(_))
    }
}

fn ends(weights: &[f64]) -> Vec<usize> {
    let (mut sum, total) = (0.0, weights.iter().sum::<f64>());
    let end = |weight: &f64| {
        sum += weight;
        ((sum / total * GRAIN as f64).ceil() as usize).min(GRAIN)
    };
    weights.iter().map(end).collect()
}

pub struct Dealer<'a> {
    chances: &'a Chances,
    orbits: usize,
    /// Without xaos, each shuffle of the orbits twice over. With it, room for each transform's hand.
    cards: Vec<u8>,
    /// Where each transform's hand starts and ends in `cards`.
    hands: Box<[[usize; 2]; MAX_TRANSFORMS]>,
    /// With xaos, how many transforms the last deal may have used.
    transforms: usize,
}

impl<'a> Dealer<'a> {
    pub fn new(chances: &'a Chances, orbits: usize, random: &mut Xoshiro256PlusPlus) -> Self {
        let (mut cards, mut transforms) = (Vec::new(), 0);
        if let Chances::Xaos(tables) = chances {
            cards.resize(MAX_TRANSFORMS * BUFFERED, 0);
            transforms =
                tables.iter().map(|table| 1 + usize::from(table[GRAIN - 1])).fold(0, usize::max);
        } else {
            let mut order: Vec<_> = (0..=u8::MAX).take(orbits).collect();
            for _ in 0..SHUFFLES {
                (1..orbits).for_each(|last| order.swap(last, below(last + 1, random.next_u32())));
                cards.extend(order.iter().chain(&order));
            }
        }
        Self { chances, orbits, cards, hands: Box::new([[0; 2]; _]), transforms }
    }

    /// `rows` has each orbit's row of chances.
    pub fn deal(&mut self, rows: &[u16; BUFFERED], random: &mut Xoshiro256PlusPlus) {
        match self.chances {
            Chances::Even(ends) => {
                let bits = random.next_u64();
                let (shuffle, rounding) = (bits as usize % SHUFFLES, (bits >> 8) as usize % GRAIN);
                let first = 2 * self.orbits * shuffle + below(self.orbits, (bits >> 32) as u32);
                let mut start = first;
                // Rounding at random gives each hand exactly its share on average.
                for (hand, end) in self.hands.iter_mut().zip(ends) {
                    let end = first + (end * self.orbits + rounding) / GRAIN;
                    *hand = [std::mem::replace(&mut start, end), end];
                }
            }
            Chances::Xaos(tables) => self.let_each_pick(tables, &rows[..self.orbits], random),
        }
    }

    #[inline(never)]
    fn let_each_pick(
        &mut self,
        tables: &[[u8; GRAIN]],
        rows: &[u16],
        random: &mut Xoshiro256PlusPlus,
    ) {
        let (hands, cards, mut numbers) = (&mut *self.hands, &mut self.cards[..], random.clone());
        for (index, hand) in hands.iter_mut().enumerate().take(self.transforms) {
            *hand = [index * BUFFERED; 2];
        }
        let mut add = |orbit: usize, row: u16, bits: u64| {
            let [_, end] = &mut hands[usize::from(tables[usize::from(row)][bits as usize % GRAIN])];
            cards[*end] = orbit as u8;
            *end += 1;
        };
        // Four orbits share each random number.
        let (fours, rest) = rows.as_chunks::<4>();
        for (four, own) in fours.iter().enumerate() {
            let bits = numbers.next_u64();
            (0..4).for_each(|index| add(4 * four + index, own[index], bits >> (16 * index)));
        }
        for (index, own) in rest.iter().enumerate() {
            add(4 * fours.len() + index, *own, numbers.next_u64());
        }
        *random = numbers;
    }

    /// The orbits that the last deal gave to a transform.
    pub fn hand(&self, transform: usize) -> &[u8] {
        let [start, end] = self.hands[transform];
        &self.cards[start..end]
    }
}

/// A random whole number under `limit`.
fn below(limit: usize, bits: u32) -> usize {
    ((u64::from(bits) * limit as u64) >> 32) as usize
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::rand_core::SeedableRng;

    use super::*;

    #[test]
    fn an_orbits_next_transform_does_not_depend_on_its_last() {
        const STEPS: usize = 40_000;
        let (weights, mut random) = ([0.7, 0.0, 0.27, 0.03], Xoshiro256PlusPlus::seed_from_u64(1));
        let chances = Chances::new(&[weights.into()]);
        for orbits in [1, 7, 50] {
            let mut dealer = Dealer::new(&chances, orbits, &mut random);
            // The orbits are sorted by their transforms at each step, as a flame's are.
            let (mut lasts, mut pairs) = (vec![0; orbits], [[0.0; 4]; 4]);
            for _ in 0..STEPS {
                dealer.deal(&[0; BUFFERED], &mut random);
                let (mut sorted, mut dealt) = (Vec::new(), Vec::new());
                for (next, pairs) in pairs.iter_mut().enumerate() {
                    for orbit in dealer.hand(next).iter().map(|orbit| usize::from(*orbit)) {
                        pairs[lasts[orbit]] += 1.0 / (STEPS * orbits) as f64;
                        sorted.push(next);
                        dealt.push(orbit);
                    }
                }
                dealt.sort_unstable();
                assert!(dealt.into_iter().eq(0..orbits));
                lasts = sorted;
            }
            for (last, next) in (0..16).map(|pair| (pair / 4, pair % 4)) {
                let expected: f64 = weights[last] * weights[next];
                let error = 5.0 * (expected / STEPS as f64).sqrt();
                assert!((pairs[next][last] - expected).abs() <= error, "{orbits}: {pairs:?}");
            }
        }
    }
}
