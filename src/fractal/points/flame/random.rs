//! Makes a whole flame from a seed.
//!
//! The seed picks a family and a palette. Several flames of that family are then drawn small, and
//! the one with the most structure is kept.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::FlameKeys;
use super::plotter::frame;
use super::recipes::{Design, Dice, FAMILIES};
use crate::keys::parse::Key;
use crate::math::affine::Point;
use crate::sort;
use crate::sync::lock;

/// The fewest flames that are tried. More are, up to the second number, while the best is thin.
const CANDIDATES: [usize; 2] = [6, 24];
/// A thin flame fills less than this share of its picture.
const THIN: f64 = 0.36;
/// The cells along each side of a candidate's picture.
const SIDE: usize = 64;
/// An animation reads its scene for every frame, so this many seeds' flames are remembered.
const MOST_REMEMBERED: usize = 64;

const PALETTES: &[&[&str]] = &[
    &["#2346c8", "#27b4e6", "#f5f0d8", "#ffb52e", "#f0481f", "#a3176b"],
    &["#6a1fb8", "#e0338f", "#ff8a3c", "#ffe9a8", "#35d0c5", "#1f6fd6"],
    &["#0b7f8c", "#2fe0b0", "#f2ffd9", "#ffc83d", "#ff6a2b", "#c41f3e"],
    &["#1c3fd6", "#4aa8ff", "#e8f8ff", "#ff9ad5", "#b03cf0", "#4b22b8"],
    &["#b3170f", "#ff6a14", "#ffc63d", "#fff6d6", "#6fc3ff", "#2450d0"],
    &["#14804a", "#7fdc3c", "#fff7b0", "#ff9f43", "#e8397a", "#7a2bd0"],
    &["#0f5fb8", "#19c9d9", "#d9fff0", "#ffd98a", "#d9822b", "#8f3a14"],
    &["#8f1fd0", "#ff4fa0", "#ffe0d0", "#ffcf40", "#3cc98a", "#127fa8"],
];

#[derive(Clone)]
struct Choice {
    design: Design,
    colors: &'static [&'static str],
    brightness: f64,
}

/// Gives a flame with no transforms those of its seed. The result is its palette and brightness.
pub fn fill(keys: &mut FlameKeys) -> (&'static [&'static str], f64) {
    static REMEMBERED: Mutex<BTreeMap<u64, Choice>> = Mutex::new(BTreeMap::new());
    let seed = keys.seed.or(0);
    let known = lock(&REMEMBERED).get(&seed).cloned();
    let choice = known.unwrap_or_else(|| choose(seed));
    let mut remembered = lock(&REMEMBERED);
    if remembered.len() >= MOST_REMEMBERED {
        remembered.clear();
    }
    remembered.insert(seed, choice.clone());
    write(&choice.design, keys);
    (choice.colors, choice.brightness)
}

/// The scene's own symmetry and final transform stay.
fn write(design: &Design, keys: &mut FlameKeys) {
    let sketches = ('a'..).zip(&design.transforms);
    keys.transforms =
        Key::with(sketches.map(|(name, sketch)| (name.into(), sketch.keys(false))).collect());
    keys.symmetry.or(design.symmetry.into());
    if let Some(last) = design.last.as_ref().filter(|_| !keys.r#final.is_given()) {
        keys.r#final = Key::with(last.keys(true).into());
    }
}

fn choose(seed: u64) -> Choice {
    let mut dice = Dice::new(seed);
    let (family, colors) = (dice.pick(FAMILIES), dice.pick(PALETTES));
    let mut candidate = || {
        let mut design = family(&mut dice);
        spread_colors(&mut design, &mut dice);
        let mut keys = FlameKeys::default();
        write(&design, &mut keys);
        let sample = keys.flame(1).map(|flame| flame.sample(256)).unwrap_or_default();
        let verdict = judge(&sample);
        (Choice { design, colors, brightness: verdict.brightness }, verdict)
    };
    let mut best = candidate();
    for tried in 1..CANDIDATES[1] {
        if tried >= CANDIDATES[0] && best.1.filled >= THIN {
            break;
        }
        best = Some(candidate()).filter(|next| next.1.score > best.1.score).unwrap_or(best);
    }
    best.0
}

/// The first transform gets one end of the palette, and the others share its other half.
fn spread_colors(design: &mut Design, dice: &mut Dice) {
    let (is_reversed, last) = (dice.pick(&[false, true]), design.transforms.len() - 1);
    for (index, sketch) in design.transforms.iter_mut().enumerate() {
        let place = if index == 0 { 0.0 } else { 1.0 - 0.7 * (index - 1) as f64 / last as f64 };
        sketch.color = if is_reversed { 1.0 - place } else { place };
    }
}

struct Verdict {
    /// How promising a flame is.
    score: f64,
    /// The share of its picture that it fills.
    filled: f64,
    brightness: f64,
}

fn judge(points: &[Point]) -> Verdict {
    let bounds = frame(points);
    let side = bounds.longer_side();
    if !(0.05..1000.0).contains(&side) {
        return Verdict { score: 0.0, filled: 0.0, brightness: 4.0 };
    }
    let mut counts = vec![0.0; SIDE * SIDE];
    for point in points {
        let [x, y] = [0, 1].map(|i| ((point[i] - bounds.middle()[i]) / side + 0.5) * SIDE as f64);
        if [x, y].iter().all(|part| (0.0..SIDE as f64).contains(part)) {
            counts[y as usize * SIDE + x as usize] += 1.0;
        }
    }
    let even = points.len() as f64 / counts.len() as f64;
    let levels: Vec<_> = counts.iter().map(|count| libm::log1p(count / even)).collect();

    // Threads and dust fill few cells. A blur fills many, but each is much like its neighbours.
    let filled = counts.iter().filter(|count| **count > 0.0).count() as f64 / counts.len() as f64;
    let detail = |at: usize| {
        let around = levels[at - 1] + levels[at + 1] + levels[at - SIDE] + levels[at + SIDE];
        // What chance alone would give is not detail.
        let noise = counts[at].sqrt() / (even + counts[at]);
        ((levels[at] - around / 4.0).abs() - 1.5 * noise).max(0.0)
    };
    let detail: f64 = (SIDE..SIDE * (SIDE - 1)).map(detail).sum();
    let score = detail * filled.min(0.45) * filled.min(0.45);

    // The brightest tenth of the flame comes close to white.
    let mut lit: Vec<_> = counts.into_iter().filter(|count| *count > 0.0).collect();
    sort::floats(&mut lit);
    let bright = lit.get(lit.len() * 9 / 10).copied().unwrap_or(even);
    let brightness = 0.7 / libm::log1p(bright / even / (side * side));
    Verdict { score, filled, brightness: (brightness.min(1e5) * 100.0).round() / 100.0 }
}
