//! The whole numbers that a point of a flame adds to its cell.

use crate::hash::sha256;
use crate::shade::Shades;
use crate::shade::curve::to_srgb;

/// The colours in a flame's palette. Every point has just one of them.
pub const ENTRIES: usize = 256;
/// What a point adds to its cell's weight. Colours are multiplied by it too, so they keep two
/// bits of fraction. With more, many cells of a poster would outgrow their words.
pub const POINT_WEIGHT: u32 = 4;
/// What a point of full red adds to its cell's red, for each 1 that it adds to the weight.
pub const FULL_COLOR: f64 = 255.0;

#[derive(PartialEq)]
#[repr(align(32))]
pub struct FlamePalette {
    /// Each entry's red, green, blue and weight, in the two sizes that they are added in.
    wide: [[u64; 4]; ENTRIES],
    narrow: [[u32; 4]; ENTRIES],
    /// A hash of the colours.
    pub digest: String,
}

impl FlamePalette {
    pub fn new(shades: &Shades) -> Self {
        let narrow: [_; ENTRIES] = std::array::from_fn(|entry| {
            let whole = |part: f64| (part * FULL_COLOR * f64::from(POINT_WEIGHT)).round() as u32;
            let [red, green, blue] = to_srgb(shades.at(entry as f64 / (ENTRIES - 1) as f64));
            [whole(red), whole(green), whole(blue), POINT_WEIGHT]
        });
        let wide = narrow.map(|color| color.map(u64::from));
        Self { wide, narrow, digest: sha256(&format!("{narrow:?}"))[..32].into() }
    }

    #[inline(always)]
    pub fn color(&self, entry: u8) -> [u32; 4] {
        self.narrow[usize::from(entry)]
    }

    #[inline(always)]
    pub fn wide_color(&self, entry: u8) -> [u64; 4] {
        self.wide[usize::from(entry)]
    }
}
