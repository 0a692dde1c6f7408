//! The families of random flames.
//!
//! Transforms with wholly random numbers nearly always give a blur or a few threads. So each family
//! fixes a structure that is known to repeat itself well, and leaves the numbers to chance.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::keys::TransformKeys;
use crate::keys::parse::Key;
use crate::math::cos_sin_degrees;

pub const FAMILIES: &[fn(&mut Dice) -> Design] = &[rings, spiral, mandala, gasket, silk, roots];

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.0.next_u32()) / f64::from(u32::MAX)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.next_u32() as usize % choices.len()]
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.between(0.0, 1.0) < chance
    }

    fn signed(&mut self, low: f64, high: f64) -> f64 {
        self.between(low, high) * self.pick(&[-1.0, 1.0])
    }

    fn angle(&mut self) -> f64 {
        self.between(-180.0, 180.0)
    }

    /// A point whose distance from the origin is in this range.
    fn point(&mut self, near: f64, far: f64) -> [f64; 2] {
        let distance = self.between(near, far);
        cos_sin_degrees(self.angle()).map(|part| part * distance)
    }
}

#[derive(Clone)]
pub struct Design {
    pub transforms: Vec<Sketch>,
    pub last: Option<Sketch>,
    pub symmetry: i32,
}

/// A transform of a random flame.
#[derive(Clone)]
pub struct Sketch {
    weight: f64,
    pub color: f64,
    color_speed: f64,
    scale: f64,
    rotate: f64,
    offset: [f64; 2],
    variations: Vec<(&'static str, f64)>,
}

impl Sketch {
    fn new(variations: &[(&'static str, f64)]) -> Self {
        let variations = variations.into();
        let (weight, color, color_speed) = (1.0, 0.0, 0.6);
        Self { weight, color, color_speed, scale: 1.0, rotate: 0.0, offset: [0.0; 2], variations }
    }

    fn placed(self, scale: f64, rotate: f64, offset: [f64; 2]) -> Self {
        Self { scale, rotate, offset, ..self }
    }

    fn weighing(self, weight: f64, color_speed: f64) -> Self {
        Self { weight, color_speed, ..self }
    }

    /// Its keys, with numbers that are short enough to edit.
    pub fn keys(&self, is_final: bool) -> TransformKeys {
        let short = |number: f64| (number * 1000.0).round() / 1000.0 + 0.0;
        let variations = self.variations.iter();
        let mut keys = TransformKeys {
            scale: Key::with(short(self.scale)),
            rotate: Key::with(short(self.rotate)),
            offset: Key::with(self.offset.map(short)),
            variations: Key::with(
                variations.map(|(name, x)| ((*name).into(), Key::with(short(*x)))).collect(),
            ),
            ..TransformKeys::default()
        };
        if !is_final {
            keys.weight.set(short(self.weight));
            keys.color.set(short(self.color));
            keys.color_speed.set(short(self.color_speed));
        }
        keys
    }
}

fn julian(weight: f64, power: f64, distance: f64) -> Sketch {
    Sketch::new(&[("julian", weight), ("julian_power", power), ("julian_dist", distance)])
}

fn juliascope(weight: f64, power: f64, distance: f64) -> Sketch {
    Sketch::new(&[
        ("juliascope", weight),
        ("juliascope_power", power),
        ("juliascope_dist", distance),
    ])
}

/// A small ball of light, which the other transforms copy everywhere.
fn pearl(dice: &mut Dice, size: f64) -> Sketch {
    Sketch::new(&[("bubble", size), ("pre_blur", dice.between(2.0, 5.0))])
}

/// Rings of beads within rings of beads.
fn rings(dice: &mut Dice) -> Design {
    let main = julian(1.0, dice.pick(&[2.0, 2.0, 2.0, 3.0]), -1.0);
    let main = main.placed(dice.between(0.8, 1.1), dice.angle(), dice.point(0.15, 0.45));
    let (mut transforms, mut size) = (vec![main.weighing(dice.between(3.0, 5.0), 0.25)], 0.55);
    for _ in 0..dice.pick(&[1, 2, 2]) {
        size *= dice.between(0.55, 0.9);
        let ring = julian(size, dice.between(4.0, 16.0).round(), -1.0);
        transforms.push(ring.placed(1.0, dice.angle(), dice.point(0.0, 0.3)).weighing(0.8, 0.8));
    }
    transforms.push(pearl(dice, size * 0.55).weighing(0.4, 0.9));
    let last = match dice.pick(&[0, 1, 2]) {
        0 => julian(1.0, dice.pick(&[2.0, 3.0, 4.0, 5.0]), -1.0),
        1 => Sketch::new(&[("eyefish", 1.0)]),
        _ => Sketch::new(&[("bubble", 1.0)]),
    };
    Design { transforms, last: Some(last), symmetry: 1 }
}

/// One transform turns and hardly shrinks, and sweeps the others' small copies into a spiral.
fn spiral(dice: &mut Dice) -> Design {
    let arms = dice.pick(&[1.0, 1.0, 2.0, 3.0, 5.0]);
    let turn = 360.0 / arms + dice.signed(14.0, 36.0) / f64::sqrt(arms);
    let sweep = Sketch::new(&[("linear", 1.0)]).placed(dice.between(0.9, 0.96), turn, [0.0; 2]);
    let mut transforms = vec![sweep.weighing(dice.between(7.0, 11.0), 0.07)];
    for _ in 0..dice.pick(&[1, 1, 2]) {
        let bend = dice.pick(&["spherical", "swirl", "horseshoe", "bubble", "julia", "diamond"]);
        let copy = Sketch::new(&[("linear", 1.0), (bend, dice.signed(0.02, 0.3))]);
        let copy = copy.placed(dice.between(0.2, 0.42), dice.angle(), dice.point(0.8, 1.2));
        transforms.push(copy.weighing(1.0, 0.7));
    }
    Design { transforms, last: None, symmetry: 1 }
}

/// A transform with one or two of the variations that keep their points together.
fn gentle(dice: &mut Dice) -> Sketch {
    const GENTLE: &[&str] = &[
        "linear",
        "sinusoidal",
        "swirl",
        "horseshoe",
        "polar",
        "handkerchief",
        "heart",
        "disc",
        "diamond",
        "julia",
        "eyefish",
        "bubble",
        "ex",
        "power",
        "elliptic",
        "loonie",
    ];
    let (first, second) = (dice.pick(GENTLE), dice.pick(&["linear", "spherical", "linear"]));
    let share = if first == second { 0.0 } else { dice.pick(&[0.0, 0.15, 0.4]) };
    let mut sketch = Sketch::new(&[(first, 1.0 - share)]);
    sketch.variations.extend((share > 0.0).then_some((second, share)));
    let sketch = sketch.placed(dice.between(0.45, 1.0), dice.angle(), dice.point(0.1, 1.0));
    sketch.weighing(dice.between(0.5, 1.5), 0.55)
}

/// Gentle transforms under a symmetry.
fn mandala(dice: &mut Dice) -> Design {
    let transforms = (0..dice.pick(&[2, 2, 3])).map(|_| gentle(dice)).collect();
    Design { transforms, last: None, symmetry: dice.pick(&[3, 5, 6, 7, -3, -4, -5, -6]) }
}

/// Gentle transforms, whose folds overlap like veils.
fn silk(dice: &mut Dice) -> Design {
    let transforms = (0..dice.pick(&[2, 3, 3])).map(|_| gentle(dice)).collect();
    Design { transforms, last: None, symmetry: dice.pick(&[1, 1, 2, -1]) }
}

/// Inversions in circles, which pack the plane with smaller circles. The circles only touch, and so
/// stay sharp, if the turns and the steps are whole. The final transform gives the variety.
fn gasket(dice: &mut Dice) -> Design {
    let mut transforms = Vec::new();
    for offset in [[1.0, 0.0], [0.0; 2]] {
        let turn = dice.pick(&[90.0, -90.0]);
        transforms
            .push(Sketch::new(&[("spherical", 1.0)]).placed(1.0, turn, offset).weighing(4.0, 0.25));
    }
    let step = dice.pick(&[2.0, 3.0, 3.0]);
    for offset in [[0.0, step], [0.0, -step]] {
        transforms
            .push(Sketch::new(&[("linear", 1.0)]).placed(1.0, 0.0, offset).weighing(0.7, 0.6));
    }
    let size = dice.between(0.1, 0.25);
    transforms.push(pearl(dice, size).weighing(0.3, 0.9));
    let last = Sketch::new(&[(dice.pick(&["bubble", "eyefish"]), 1.0)]);
    let last = last.placed(dice.between(0.7, 1.5), dice.angle(), dice.point(0.0, 0.9));
    Design { transforms, last: Some(last), symmetry: 1 }
}

/// Kaleidoscopes of roots.
fn roots(dice: &mut Dice) -> Design {
    let root = juliascope(1.0, dice.pick(&[2.0, 3.0, 4.0, 5.0, 6.0]), dice.between(0.9, 2.0));
    let root = root.placed(dice.between(0.7, 1.3), dice.angle(), dice.point(0.3, 1.0));
    let mut transforms = vec![root.weighing(1.0, 0.6)];
    let shrink = Sketch::new(&[("linear", 1.0)]);
    let shrink = shrink.placed(dice.between(0.6, 0.85), dice.angle(), [0.0; 2]);
    transforms.push(shrink.weighing(dice.between(0.7, 1.5), 0.35));
    if dice.chance(0.5) {
        transforms.push(gentle(dice).weighing(0.2, 0.8));
    }
    Design { transforms, last: None, symmetry: 1 }
}
