//! A commented starter scene for each type.

/// Each type's name, with its scene.
pub const STARTERS: &[(&str, &str)] = &[
    ("mandelbrot", include_str!("mandelbrot.toml")),
    ("julia", include_str!("julia.toml")),
    ("burning-ship", include_str!("burning-ship.toml")),
    ("tricorn", include_str!("tricorn.toml")),
    ("fern", include_str!("fern.toml")),
    ("ifs", include_str!("ifs.toml")),
    ("bifurcation", include_str!("bifurcation.toml")),
    ("cantor", include_str!("cantor.toml")),
    ("sierpinski-triangle", include_str!("sierpinski-triangle.toml")),
    ("sierpinski-carpet", include_str!("sierpinski-carpet.toml")),
    ("menger-sponge", include_str!("menger-sponge.toml")),
    ("tree", include_str!("tree.toml")),
    ("l-system", include_str!("l-system.toml")),
];
