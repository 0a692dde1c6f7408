//! The 256 colours that a VGA card starts with, which Fractint draws L-systems in.

use crate::palette::file::stops::hex;

/// Levels run from 0 to 63.
const GREYS: [u8; 16] = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];
/// Each ring of 24 hues takes its channels through five levels.
const RINGS: [[u8; 5]; 9] = [
    [0, 16, 31, 47, 63],
    [31, 39, 47, 55, 63],
    [45, 49, 54, 58, 63],
    [0, 7, 14, 21, 28],
    [14, 17, 21, 24, 28],
    [20, 22, 24, 26, 28],
    [0, 4, 8, 12, 16],
    [8, 10, 12, 14, 16],
    [11, 12, 13, 15, 16],
];

/// A colour as CSS.
pub fn color(index: u8) -> String {
    const BROWN: u8 = 6;
    let levels = match index {
        BROWN => [42, 21, 0],
        0..16 => [4, 2, 1].map(|bit| 42 * u8::from(index & bit != 0) + 21 * (index / 8)),
        16..32 => [GREYS[usize::from(index - 16)]; 3],
        32..248 => {
            // A ring starts at blue, and goes through red and then green.
            let (ring, hue) = (usize::from(index - 32) / 24, usize::from(index - 32) % 24);
            [8_usize, 16, 0].map(|peak| {
                let apart = peak.abs_diff(hue).min(24 - peak.abs_diff(hue));
                RINGS[ring][8_usize.saturating_sub(apart).min(4)]
            })
        }
        248.. => [0; 3],
    };
    hex(levels.map(|level| ((u32::from(level) * 255 + 31) / 63) as u8))
}
