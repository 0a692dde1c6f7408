//! The built-in palettes. Scenes keep their pixels, so a released palette never changes.

use crate::color::{Blend, Gradient, Stop, Wrap};

/// Each name with its colours, separated by spaces.
///
/// The loops return smoothly to their first colour, and suit `wrap = "repeat"`.
/// The ramps run from dark to light, and suit `mirror`, `clamp` and the figures.
const PALETTES: &[(&str, &str)] = &[
    // Loops.
    ("classic", "#050a3c #123a8f #3f8fdc #bfe6f7 #fffbe8 #ffc233 #d9620f #5c1233"),
    ("aurora", "#06102b #0b4f6c #12a88a #b6f5a8 #f4fff0 #8fb8f5 #7a4fd1 #33155e"),
    ("candy", "#3b1366 #b5298f #ff7a9c #ffe0c2 #fffbf2 #8fe8e0 #2fa3d9 #3544a8"),
    ("copper", "#120b0a #5e2612 #c4692e #f5c38a #fff4e0 #8fc7bd #2b7a78 #0f2f38"),
    ("lagoon", "#021526 #04466b #0a93a8 #7fe0d0 #fdf6dd #f7b267 #e8604c #5a1f45"),
    ("orchid", "#14041f #4d1470 #a63bb0 #f29bd4 #fff3f0 #f5cf6e #8a8f3c #1f3b36"),
    ("peacock", "#070b2e #1b2fa0 #0d8fc7 #19c99a #d8f07a #e0a526 #7a3d1a #3a1052"),
    ("rainbow", "#e8405a #f58b2e #f2d13d #5fcf65 #22b8c9 #3f74e0 #9550d9 #d644a8"),
    ("sunset", "#150b33 #56197a #b82e74 #f5664d #ffb85c #fff2c7 #7fa6d6 #2c3a85"),
    ("twilight", "#2f1436 #5c3a9e #6d90c0 #c5d0da #ebe2e4 #cfa288 #b25652 #732150"),
    // Ramps.
    ("fire", "#000000 #4a0a0a #b3200e #f5750f #ffcc3d #fffbe6"),
    ("forest", "#04200f #0d5423 #2a8f32 #7fc93f #d3ef7c #f7ffdb"),
    ("gold", "#120a02 #4f2f08 #9c6a14 #dba935 #f7dc85 #fffbe8"),
    ("grey", "#000000 #ffffff"),
    ("ice", "#02040f #0d2657 #1c61a8 #4fade0 #b0e8f7 #ffffff"),
    ("magma", "#03020d #36106b #8c2981 #de4968 #fe9f6d #fcfdbf"),
    ("ocean", "#1c1054 #2a4f96 #1f8f9e #3cc48a #b0e356 #fdf7a6"),
    ("sepia", "#17100a #54392a #9c7650 #d6b88a #faf0dc"),
];

pub fn names() -> Vec<&'static str> {
    PALETTES.iter().map(|(name, _)| *name).collect()
}

/// The colours of the palette with this lower-case name.
pub fn colors(name: &str) -> Option<Vec<String>> {
    let name = if name == "gray" { "grey" } else { name };
    let (_, colors) = PALETTES.iter().find(|(known, _)| *known == name)?;
    Some(colors.split(' ').map(String::from).collect())
}

/// Evenly spaced sRGB colours from a palette's first to its last.
pub fn swatch(name: &str, length: u32) -> Vec<[u8; 3]> {
    let colors = colors(name).unwrap_or_else(|| vec!["black".into()]);
    let stops: Vec<_> = colors.iter().filter_map(|color| Stop::parse(color).ok()).collect();
    let gradient = Gradient::new(&stops, Blend::Oklab, Wrap::Clamp);
    let at = |index| gradient.at(f64::from(index) / f64::from(length.max(2) - 1)).0;
    let to_srgb = |linear| {
        ::color::AlphaColor::<::color::LinearSrgb>::new(linear)
            .convert::<::color::Srgb>()
            .to_rgba8()
    };
    (0..length).map(|index| to_srgb(at(index))).map(|color| [color.r, color.g, color.b]).collect()
}
