//! From a cell's points to its colour.
//!
//! The count is divided by a typical one, so the picture is as bright at any size and with any
//! number of points. The logarithm of that, bent by the gamma, is the cell's opacity.

use super::density::FULL_TINT;
use crate::color::Rgba;
use crate::scene::coloring::Mode;
use crate::scene::figure::Shades;
use crate::scene::points::Tone;

/// Below this share of the typical density, the logarithm is nearly a straight line.
const TOE: f64 = 0.5;
/// This many times the typical density is fully opaque.
const CEILING: f64 = 8.0;
/// The most counts whose tones are worked out in advance.
const TABLE: u64 = 1 << 14;

pub struct ToneMap {
    mode: Mode,
    shades: Shades,
    /// Multiplies a count into a density, where 1 is typical.
    exposure: f64,
    gamma: f64,
    /// The least count that is fully opaque.
    full: u64,
    table: Vec<f64>,
}

impl ToneMap {
    pub fn new(tone: &Tone, typical_count: f64) -> Self {
        let exposure = tone.brightness / typical_count.max(1e-30);
        let full = if tone.mode == Mode::Solid { 0 } else { (CEILING / exposure).ceil() as u64 };
        let (mode, gamma, shades) = (tone.mode, tone.gamma, tone.ink.shades());
        let mut map = Self { mode, shades, exposure, gamma, full, table: Vec::new() };
        map.table = (0..full.min(TABLE)).map(|count| map.curve(count)).collect();
        map
    }

    fn curve(&self, count: u64) -> f64 {
        let level = libm::log1p(count as f64 * self.exposure / TOE) / libm::log1p(CEILING / TOE);
        libm::pow(level.min(1.0), 1.0 / self.gamma)
    }

    #[inline(always)]
    pub fn color(&self, count: u64, tints: u64) -> Rgba {
        let tone = match count {
            _ if count >= self.full => 1.0,
            0..TABLE => self.table[count as usize],
            _ => self.curve(count),
        };
        let value = match self.mode {
            Mode::Maps => tints as f64 / (count as f64 * f64::from(FULL_TINT)),
            _ => tone,
        };
        self.shades.at(value) * tone as f32
    }
}
