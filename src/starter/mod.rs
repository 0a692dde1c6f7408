//! A commented starter scene for each type.

/// Each type's name, with its scene.
pub const STARTERS: &[(&str, &str)] = &[("mandelbrot", "[fractal]\ntype = \"mandelbrot\"\n")];
