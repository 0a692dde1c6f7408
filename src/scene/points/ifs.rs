//! Iterated function systems, and Barnsley's fern among them.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Cloud, Points};
use crate::diagnostic::{Diagnostic, Result};
use crate::scene::Tables;
use crate::scene::coloring::Mode;
use crate::scene::figure::{self, Affine, Point, distance, length};
use crate::scene::parse::Key;

const MAX_MAPS: usize = 256;
const MAX_COEFFICIENT: f64 = 1e9;
const MAX_POINTS: u64 = 1_000_000_000_000;
const POINTS_A_PIXEL: u64 = 20;

const FERN: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];
const FERN_COLORS: &[&str] = &["#06401c", "#12802e", "#45bd3a", "#b4e85c", "#f4ffc9"];
const IFS_COLORS: &[&str] = &["#2f6bff", "#a64dff", "#ff4f9a", "#ff9d3c", "#ffe98a"];

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FernKeys {
    /// How many points are plotted. The default is 20 for each pixel.
    points: Key<u64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct IfsKeys {
    /// Each is [a, b, c, d, e, f, weight]: x' = ax + by + e, y' = cx + dy + f. The weight is optional.
    maps: Key<Vec<Vec<f64>>>,
    /// How many points are plotted. The default is 20 for each pixel.
    points: Key<u64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

/// Maps that contract, at least on average.
#[derive(Clone, Debug)]
pub struct Ifs {
    pub maps: Vec<Affine>,
    /// Each map's chance. They add up to 1, and some may be 0.
    pub weights: Vec<f64>,
    pub points: u64,
    pub seed: u64,
}

impl FernKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let ifs = Ifs::new(&FERN.map(Vec::from), (&mut self.points, &mut self.seed), tables)?;
        ifs.resolve(&[Mode::Density, Mode::Maps, Mode::Solid], FERN_COLORS, tables)
    }
}

impl IfsKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let ifs = Ifs::new(&self.rows()?, (&mut self.points, &mut self.seed), tables)?;
        if ifs.weights.iter().any(|weight| weight.is_nan()) {
            return Err(self.maps.fault("has only weights of zero").with_hint("leave them out"));
        } else if !ifs.contracts() {
            return Err(self.divergence(&ifs));
        }
        let start = ifs.start();
        if ifs.used().all(|map| distance(map.apply(start), start) <= 1e-12 * length(start)) {
            let warning = self.maps.fault("draws a single point, which every map leaves in place");
            tables.warnings.push(warning.with_hint("give the maps different values of e and f"));
        }
        ifs.resolve(&[Mode::Maps, Mode::Density, Mode::Solid], IFS_COLORS, tables)
    }

    fn rows(&mut self) -> Result<Vec<Vec<f64>>> {
        let rows = self.maps.get().unwrap_or_default();
        if rows.is_empty() {
            let error =
                Diagnostic::new("the type `ifs` needs `fractal.maps`").about("fractal.type");
            return Err(error.with_hint("`fracscene new ifs` prints an example"));
        } else if rows.len() > MAX_MAPS {
            let complaint = format!("has {} maps, over the limit of {MAX_MAPS}", rows.len());
            return Err(self.maps.fault(complaint).with_hint("use fewer maps"));
        }
        for (index, row) in rows.iter().enumerate() {
            let complaint = match row.len() {
                count if count != 6 && count != 7 => format!("has {count} numbers, not 6 or 7"),
                _ if row.iter().any(|number| number.abs() > MAX_COEFFICIENT) => {
                    format!("has a number over the limit of {MAX_COEFFICIENT:e}")
                }
                7 if row[6] < 0.0 => "has a negative weight".into(),
                _ => continue,
            };
            let error = Diagnostic::new(format!("map {} of `fractal.maps` {complaint}", index + 1));
            let hint = "write [a, b, c, d, e, f] or [a, b, c, d, e, f, weight]";
            return Err(self.maps.at_item(index, error.with_hint(hint)));
        }
        Ok(rows)
    }

    fn divergence(&self, ifs: &Ifs) -> Diagnostic {
        const MOST_NAMED: usize = 8;
        let stretch = |index: usize| ifs.maps[index].stretch();
        let guilty: Vec<_> = (0..ifs.maps.len())
            .filter(|index| ifs.weights[*index] > 0.0 && stretch(*index) >= NEARLY_ONE)
            .collect();
        let name = |index: &usize| format!("map {} scales by {:.3}", index + 1, stretch(*index));
        let mut names: Vec<_> = guilty.iter().take(MOST_NAMED).map(name).collect();
        if guilty.len() > MOST_NAMED {
            names.push(format!("and {} more do not shrink", guilty.len() - MOST_NAMED));
        }
        let complaint =
            format!("does not contract, so its points fly off to infinity: {}", names.join(", "));
        let error = self.maps.fault(complaint).with_hint(
            "the maps must shrink on average: make a, b, c and d smaller there, or lower the weight",
        );
        self.maps.at_item(guilty.first().copied().unwrap_or(0), error)
    }
}

/// A rotation's stretch can round to just under 1, and must not count as shrinking.
const NEARLY_ONE: f64 = 1.0 - 1e-9;

impl Ifs {
    fn new(
        rows: &[Vec<f64>],
        (points, seed): (&mut Key<u64>, &mut Key<u64>),
        tables: &Tables,
    ) -> Result<Self> {
        let map = |n: &Vec<f64>| Affine { u: [n[0], n[2]], v: [n[1], n[3]], origin: [n[4], n[5]] };
        let maps: Vec<_> = rows.iter().map(map).collect();
        // A map that flattens the plane has no area, but still draws a line such as the fern's stem.
        let areas: Vec<_> = maps.iter().map(|map| map.determinant().abs()).collect();
        let least = (areas.iter().sum::<f64>() / areas.len() as f64 / 20.0).max(1e-30);
        let weight = |(row, area): (&Vec<f64>, f64)| row.get(6).copied().unwrap_or(area.max(least));
        let mut weights: Vec<_> = rows.iter().zip(areas).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let default = u64::from(tables.size[0]) * u64::from(tables.size[1]) * POINTS_A_PIXEL;
        let points = points.within(1..=MAX_POINTS, default.min(MAX_POINTS))?;
        Ok(Self { maps, weights, points, seed: seed.or(0) })
    }

    fn resolve(self, modes: &[Mode], colors: &[&str], tables: &mut Tables) -> Result<Points> {
        let start = self.start();
        let reach = self.used().map(|map| length(map.apply(start))).fold(0.0, f64::max);
        let framing = figure::framing(tables, reach)?;
        let mode = tables.coloring.mode(modes)?;
        Points::resolve(Cloud::Ifs(self), framing, mode, colors, tables)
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
    fn contracts(&self) -> bool {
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
