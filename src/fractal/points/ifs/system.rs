//! A system of affine maps, and how one of them is picked.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::math::affine::{Affine, Point, length};

pub const MAX_MAPS: usize = 256;

/// Maps that contract, at least on average.
#[derive(Clone, Debug)]
pub struct Ifs {
    pub maps: Vec<Affine>,
    /// Each map's chance. They add up to 1, and some may be 0.
    pub weights: Vec<f64>,
    pub points: u64,
    pub seed: u64,
}

/// A rotation's stretch can round to just under 1, and must not count as shrinking.
pub const NEARLY_ONE: f64 = 1.0 - 1e-9;

impl Ifs {
    /// Each row is `[a, b, c, d, e, f]`, with an optional weight after it.
    pub fn new(rows: &[Vec<f64>], points: u64, seed: u64) -> Self {
        let map = |n: &Vec<f64>| Affine { u: [n[0], n[2]], v: [n[1], n[3]], origin: [n[4], n[5]] };
        let maps: Vec<_> = rows.iter().map(map).collect();
        // A map that flattens the plane has no area, but still draws a line such as the fern's stem.
        let areas: Vec<_> = maps.iter().map(|map| map.determinant().abs()).collect();
        let least = (areas.iter().sum::<f64>() / areas.len() as f64 / 20.0).max(1e-30);
        let weight = |(row, area): (&Vec<f64>, f64)| row.get(6).copied().unwrap_or(area.max(least));
        let mut weights: Vec<_> = rows.iter().zip(areas).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { maps, weights, points, seed }
    }

    /// The maps that have a chance of being picked.
    pub fn used(&self) -> impl Iterator<Item = &Affine> {
        self.maps.iter().zip(&self.weights).filter(|(_, weight)| **weight > 0.0).map(|(map, _)| map)
    }

    /// Where orbits begin: a point of the attractor, if any one map contracts.
    pub fn start(&self) -> Point {
        let tightest = self.used().min_by(|a, b| a.stretch().total_cmp(&b.stretch()));
        tightest.filter(|map| map.stretch() < NEARLY_ONE).map_or([0.0; 2], Affine::fixed_point)
    }

    /// Whether long random products of the maps shrink: the top Lyapunov exponent is negative.
    pub fn contracts(&self) -> bool {
        const STEPS: u32 = 4096;
        let pairs = || self.maps.iter().zip(&self.weights).filter(|(_, weight)| **weight > 0.0);
        let mean_log = |measure: fn(&Affine) -> f64| {
            pairs().map(|(map, weight)| weight * libm::log(measure(map))).sum::<f64>()
        };
        // The exponent lies between these two means, which settle nearly every system.
        if mean_log(Affine::stretch) < NEARLY_ONE - 1.0 {
            return true;
        } else if mean_log(|map| map.determinant().abs().sqrt()) >= NEARLY_ONE - 1.0 {
            return false;
        }
        let (picker, mut random) = (Picker::new(&self.weights), SplitMix64::seed_from_u64(0));
        let (mut product, mut growth) = (Affine::IDENTITY, 0.0);
        for _ in 0..STEPS {
            product = self.maps[usize::from(picker.pick(random.next_u32()))].after(&product);
            let size = length(product.u) + length(product.v);
            if size < 1e-150 {
                return true;
            }
            let [u, v] = [product.u, product.v].map(|side| side.map(|part| part / size));
            product = Affine { u, v, origin: [0.0; 2] };
            growth += libm::log(size);
        }
        growth < -1e-3 * f64::from(STEPS)
    }
}

/// Picks a map by its weight without a branch: Walker's alias method, with 256 equal slots.
pub struct Picker {
    /// A slot keeps its own map for 24 random bits below its threshold, and else gives the other.
    slots: [(u32, u8); MAX_MAPS],
}

impl Picker {
    pub fn new(weights: &[f64]) -> Self {
        const FULL: u64 = 1 << 24;
        let mut shares = [0; MAX_MAPS];
        for (share, weight) in shares.iter_mut().zip(weights) {
            *share = (weight * (1_u64 << 32) as f64) as u64;
        }
        let heaviest = (0..MAX_MAPS).max_by_key(|map| shares[*map]).unwrap_or(0);
        shares[heaviest] = shares[heaviest] + (1 << 32) - shares.iter().sum::<u64>();
        let mut slots = [(FULL as u32, 0); MAX_MAPS];
        let (mut light, mut heavy): (Vec<_>, Vec<_>) =
            (0..MAX_MAPS).partition(|map| shares[*map] < FULL);
        while let (Some(slot), Some(&donor)) = (light.pop(), heavy.last()) {
            slots[slot] = (shares[slot] as u32, donor as u8);
            shares[donor] -= FULL - shares[slot];
            if shares[donor] < FULL {
                light.extend(heavy.pop());
            }
        }
        Self { slots }
    }

    /// Each slot's threshold, and the maps that it gives below that and from there on.
    pub fn slots(&self) -> impl Iterator<Item = (u32, [u8; 2])> {
        (0..=u8::MAX).zip(self.slots).map(|(own, (threshold, other))| (threshold, [own, other]))
    }

    #[inline(always)]
    pub fn pick(&self, bits: u32) -> u8 {
        let (threshold, other) = self.slots[usize::from(bits as u8)];
        std::hint::select_unpredictable(bits >> 8 < threshold, bits as u8, other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picker_gives_each_map_its_weight() {
        let weights = [0.01, 0.0, 0.85, 0.07, 0.07];
        let mut shares = [0.0; MAX_MAPS];
        for (slot, (threshold, other)) in Picker::new(&weights).slots.into_iter().enumerate() {
            let own = f64::from(threshold) / f64::from(1 << 24);
            shares[slot] += own / 256.0;
            shares[usize::from(other)] += (1.0 - own) / 256.0;
        }
        assert!(weights.iter().zip(shares).all(|(weight, share)| (weight - share).abs() < 1e-8));
        assert!(shares[1] == 0.0 && shares[5..].iter().all(|share| *share == 0.0));
    }
}
