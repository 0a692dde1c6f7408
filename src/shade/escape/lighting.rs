//! Lights the picture as a relief, whose ground falls away from the set at 45 degrees.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::diagnostic::Result;
use crate::keys::Version;
use crate::keys::coloring::LightingKeys;
use crate::keys::viewport::Viewport;
use crate::math::cos_sin_degrees;
use crate::sample::complex::Complex;
use crate::simd::{Lanes, math};

#[derive(Clone, Copy, Debug)]
pub struct Light {
    /// The unit vector to the light: right, up, and out of the image.
    direction: [f64; 3],
    strength: f64,
    sheen: f64,
    gloss: f64,
}

impl Light {
    pub fn resolve(keys: &mut LightingKeys, version: Version) -> Result<Self> {
        let [right, up] = cos_sin_degrees(keys.angle.or(135.0));
        let [level, out] = cos_sin_degrees(keys.height.within(0.0..=90.0, 45.0)?);
        let sheen = keys.sheen.or_by_version(version, 1.0, Some(0.0));
        Ok(Self {
            direction: [right * level, up * level, out],
            strength: keys.strength.within(0.0..=1.0, 0.7)?,
            sheen: keys.sheen.check(sheen, 0.0..=1.0)?,
            gloss: keys.gloss.quietly_within(0.0..=1.0, 0.0)?,
        })
    }

    /// The same light, with its direction turned from the image into the plane.
    pub fn in_plane(self, viewport: &Viewport) -> Self {
        let ([cos, sin], [x, y, out]) = (viewport.turn, self.direction);
        let y = if viewport.flip { -y } else { y };
        Self { direction: [x * cos - y * sin, x * sin + y * cos, out], ..self }
    }

    /// What the light multiplies a colour by, and the white that it adds.
    #[inline(always)]
    pub fn illuminate<L: Lanes>(&self, downhill: Complex<L>) -> [L; 2] {
        let ([x, y, out], zero) = (self.direction, L::splat(0.0));
        let towards = math::clamp(downhill[0] * L::splat(x) + downhill[1] * L::splat(y), -1.0, 1.0);
        let facing = ((towards + L::splat(out)) * L::splat(FRAC_1_SQRT_2)).greater(zero);
        let strength = L::splat(self.strength);
        let diffuse = facing * L::splat(0.7) + facing * facing * L::splat(0.7);
        let mut white = strength * squared_often(facing, 5) * L::splat(0.12 * self.sheen);
        if self.gloss > 0.0 {
            // Blinn's highlight: the normal against the direction halfway from the light to the
            // eye. The ground has only one steepness, so the slope that faces the light counts as 1.
            let best = (x * x + y * y).sqrt() + out + 1.0;
            let mirrored = ((towards + L::splat(out + 1.0)) * L::splat(1.0 / best)).greater(zero);
            // A light straight overhead faces no slope more than another, and gives no highlight.
            let gloss = self.gloss * (4.0 * (best - out - 1.0)).min(1.0);
            white = white + squared_often(mirrored, 7) * L::splat(gloss);
        }
        [L::splat(1.0 - self.strength) + strength * diffuse, white]
    }
}

/// `x^(2^times)`.
#[inline(always)]
fn squared_often<L: Lanes>(mut x: L, times: u32) -> L {
    for _ in 0..times {
        x = x * x;
    }
    x
}
