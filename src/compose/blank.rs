//! Notices a picture that comes out in one colour.

use std::sync::Mutex;

use super::srgb::{to_srgb, unit};
use crate::color::Rgba;
use crate::sync::lock;

/// Colours that are within this of each other in sRGB look the same.
const UNSEEN: f32 = 2.0 / 255.0;

/// The range of each channel in the pixels so far.
#[derive(Clone, Copy)]
pub struct ColorRange {
    low: [f32; 4],
    high: [f32; 4],
    pixels: u64,
    /// Whether any pixel was more than background.
    pub is_marked: bool,
}

impl ColorRange {
    fn is_varied(&self) -> bool {
        let seen = |light: f32, channel| if channel < 3 { to_srgb(unit(light)) } else { light };
        (0..4).any(|i| seen(self.high[i], i) - seen(self.low[i], i) > UNSEEN)
    }
}

pub struct BlankWatch(Mutex<ColorRange>);

impl BlankWatch {
    pub fn new() -> Self {
        let (low, high) = ([f32::INFINITY; 4], [f32::NEG_INFINITY; 4]);
        Self(Mutex::new(ColorRange { low, high, pixels: 0, is_marked: false }))
    }

    /// Takes in some pixels, as they look over this background.
    pub fn see(&self, pixels: &[Rgba], background: Rgba) {
        let mut range = lock(&self.0);
        range.pixels += pixels.len() as u64;
        // Nearly every picture shows two colours within its first few pixels.
        for some in pixels.chunks(256) {
            if range.is_varied() {
                return;
            }
            for pixel in some {
                range.is_marked |= pixel.alpha() > 0.0;
                for (i, light) in pixel.over(background).0.into_iter().enumerate() {
                    (range.low[i], range.high[i]) =
                        (range.low[i].min(light), range.high[i].max(light));
                }
            }
        }
    }

    /// Takes in this many pixels that show nothing new: bare background, or copies of others.
    pub fn see_nothing(&self, pixels: u64) {
        lock(&self.0).pixels += pixels;
    }

    /// Whether it has seen this many pixels. A shard or a resumed render sees only some.
    pub fn has_seen(&self, pixels: u64) -> bool {
        lock(&self.0).pixels == pixels
    }

    /// What was seen, if it was all one colour.
    pub fn blank(&self) -> Option<ColorRange> {
        Some(*lock(&self.0)).filter(|range| !range.is_varied())
    }
}
