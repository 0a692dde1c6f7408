//! The two forms of a colour, and the spaces in which two colours can be blended.

use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

/// A colour as people write it: sRGB channels and straight alpha, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    pub rgb: [f64; 3],
    pub alpha: f64,
}

/// A colour as it is averaged and layered: linear light, premultiplied by alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Rgba(pub [f32; 4]);

impl Rgba {
    pub const TRANSPARENT: Self = Self([0.0; 4]);

    #[inline(always)]
    pub fn alpha(self) -> f32 {
        self.0[3]
    }

    /// The share of white's light that it has where it is opaque.
    pub fn luminance(self) -> f32 {
        let [red, green, blue, alpha] = self.0;
        (0.2126 * red + 0.7152 * green + 0.0722 * blue) / alpha.max(1e-6)
    }

    /// Whether black stands out on it better than white does.
    pub fn is_light(self) -> bool {
        self.alpha() >= 0.5 && self.luminance() > 0.18
    }

    /// This colour laid over `below`.
    #[inline(always)]
    pub fn over(self, below: Self) -> Self {
        self + below * (1.0 - self.alpha())
    }

    /// The colour that is `share` of the way to `other`.
    #[inline(always)]
    pub fn mix(self, other: Self, share: f32) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + (other.0[i] - self.0[i]) * share))
    }
}

impl Add for Rgba {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + other.0[i]))
    }
}

impl Mul<f32> for Rgba {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self(std::array::from_fn(|i| self.0[i] * factor))
    }
}

impl From<Color> for Rgba {
    fn from(color: Color) -> Self {
        premultiply(color.rgb.map(to_linear), color.alpha)
    }
}

fn premultiply(linear: [f64; 3], alpha: f64) -> Rgba {
    let [r, g, b] = linear.map(|channel| channel.clamp(0.0, 1.0) * alpha);
    Rgba([r, g, b, alpha].map(|channel| channel as f32))
}

fn to_linear(srgb: f64) -> f64 {
    if srgb <= 0.04045 { srgb / 12.92 } else { libm::pow((srgb + 0.055) / 1.055, 2.4) }
}

/// The colour space in which neighbouring colours of a palette are blended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Blend {
    /// Steps that look even to the eye.
    Oklab,
    /// Straight between the written values, as most programs blend.
    Srgb,
    /// As light mixes.
    LinearRgb,
    /// The shorter way round the hue circle.
    Hsl,
}

impl Blend {
    /// A colour's three coordinates in this space, and its alpha.
    pub(super) fn coordinates(self, color: Color) -> [f64; 4] {
        let [a, b, c] = match self {
            Self::Oklab => linear_to_oklab(color.rgb.map(to_linear)),
            Self::Srgb => color.rgb,
            Self::LinearRgb => color.rgb.map(to_linear),
            Self::Hsl => srgb_to_hsl(color.rgb),
        };
        [a, b, c, color.alpha]
    }

    /// Blends as CSS does: weighted by alpha, so that a transparent end adds no colour.
    pub(super) fn mix(self, mut from: [f64; 4], mut to: [f64; 4], share: f64) -> Rgba {
        if self == Self::Hsl {
            // A grey has no hue, and takes that of the other end.
            (from[0], to[0]) = match (from[1] == 0.0, to[1] == 0.0) {
                (true, _) => (to[0], to[0]),
                (_, true) => (from[0], from[0]),
                _ => (from[0], to[0] - 360.0 * ((to[0] - from[0]) / 360.0).round_ties_even()),
            };
        }
        let alpha = from[3] + (to[3] - from[3]) * share;
        let weight = if alpha > 0.0 { to[3] * share / alpha } else { share };
        let mixed = std::array::from_fn(|i| from[i] + (to[i] - from[i]) * weight);
        let linear = match self {
            Self::Oklab => oklab_to_linear(mixed),
            Self::Srgb => mixed.map(to_linear),
            Self::LinearRgb => mixed,
            Self::Hsl => hsl_to_srgb(mixed).map(to_linear),
        };
        premultiply(linear, alpha)
    }
}

fn transform(matrix: [[f64; 3]; 3], [a, b, c]: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * a + row[1] * b + row[2] * c)
}

// The matrices are from Björn Ottosson's definition of Oklab.
fn linear_to_oklab(rgb: [f64; 3]) -> [f64; 3] {
    let to_cones = [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ];
    let to_lab = [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ];
    transform(to_lab, transform(to_cones, rgb).map(libm::cbrt))
}

fn oklab_to_linear(lab: [f64; 3]) -> [f64; 3] {
    let to_cones = [
        [1.0, 0.3963377774, 0.2158037573],
        [1.0, -0.1055613458, -0.0638541728],
        [1.0, -0.0894841775, -1.2914855480],
    ];
    let to_rgb = [
        [4.0767416621, -3.3077115913, 0.2309699292],
        [-1.2684380046, 2.6097574011, -0.3413193965],
        [-0.0041960863, -0.7034186147, 1.7076147010],
    ];
    transform(to_rgb, transform(to_cones, lab).map(|cone| cone * cone * cone))
}

fn srgb_to_hsl([r, g, b]: [f64; 3]) -> [f64; 3] {
    let (low, high) = (r.min(g).min(b), r.max(g).max(b));
    let (chroma, lightness) = (high - low, (high + low) / 2.0);
    if chroma == 0.0 {
        return [0.0, 0.0, lightness];
    }
    let sector = match high {
        _ if high == r => (g - b) / chroma,
        _ if high == g => (b - r) / chroma + 2.0,
        _ => (r - g) / chroma + 4.0,
    };
    [60.0 * sector, chroma / (2.0 * lightness.min(1.0 - lightness)), lightness]
}

fn hsl_to_srgb([hue, saturation, lightness]: [f64; 3]) -> [f64; 3] {
    let reach = saturation * lightness.min(1.0 - lightness);
    [0.0, 8.0, 4.0].map(|phase: f64| {
        let k = (phase + hue / 30.0).rem_euclid(12.0);
        lightness - reach * (k - 3.0).min(9.0 - k).clamp(-1.0, 1.0)
    })
}
